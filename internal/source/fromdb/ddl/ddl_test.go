package ddl

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

var dialects = map[string]string{
	"Oracle": `REM it's a remark
		CREATE TABLE "HR"."p" ("id" NUMBER(10,0) NOT NULL ENABLE, "name" VARCHAR2(20 BYTE) DEFAULT q'[it's (]') PCTFREE 10 STORAGE(INITIAL 1);
		/
		CREATE TABLE c (p NUMBER(10), /* ; */ CHECK (p > 0));
		ALTER TABLE "HR"."p" ADD CONSTRAINT pk PRIMARY KEY ("id") USING INDEX ENABLE;
		ALTER TABLE c ADD (CONSTRAINT fk FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE);`,
	"SQL Server": `CREATE TABLE [dbo].[p]([id] [int] IDENTITY(1,1), [name] [nvarchar](max) NULL,
		CONSTRAINT [pk] PRIMARY KEY CLUSTERED ([id] ASC) WITH (PAD_INDEX = OFF) ON [PRIMARY]) ON [PRIMARY]
		GO
		CREATE TABLE dbo.c (p int)
		ALTER TABLE [dbo].[c] WITH CHECK ADD CONSTRAINT [fk] FOREIGN KEY([p]) REFERENCES [dbo].[p] ([id])
		ALTER TABLE [dbo].[c] ADD CONSTRAINT [df] DEFAULT (0) FOR [p]
		ALTER TABLE [dbo].[c] CHECK CONSTRAINT [fk]`,
	"PostgreSQL": `CREATE FUNCTION f() RETURNS void AS $x$ CREATE TABLE no (x int); $x$ LANGUAGE sql; -- CREATE TABLE no (x int)
		CREATE TABLE IF NOT EXISTS public.p (id integer, name character varying(9)); CREATE TABLE c (p integer REFERENCES p (id));
		ALTER TABLE ONLY public.p ADD CONSTRAINT pk PRIMARY KEY (id); ALTER TABLE p OWNER TO me;`,
	"MySQL": "CREATE TABLE `p` (`id` int PRIMARY KEY, `name` text COMMENT 'a, b') ENGINE=InnoDB;\n" +
		"CREATE TABLE c (p int, KEY by_p (p), CONSTRAINT `fk` FOREIGN KEY (`p`) REFERENCES `p` (`id`));",
}

func TestOneSchemaInEveryDialect(t *testing.T) {
	for dialect, text := range dialects {
		script, err := Parse(text)
		var got string
		for _, table := range script.Tables {
			got += table.Table + "("
			for _, c := range table.Columns {
				got += c.Name + " "
			}
			got += fmt.Sprint(table.PrimaryKey) + ")"
			for _, key := range table.ForeignKeys {
				got += fmt.Sprint(key.Columns, key.Parent.Table, key.Targets)
			}
		}
		if want := "p(id name [id])c(p [])[p]p[id]"; err != nil || got != want || script.Ignored != nil {
			t.Errorf("%s: got %s, the error %v and the warnings %v, want %s", dialect, got, err, script.Ignored, want)
		}
	}
}

func TestWhatIsNotAppliedIsSaid(t *testing.T) {
	script, err := Parse("CREATE TABLE a (x INT, y INT);\nALTER TABLE a DROP COLUMN y;\nCREATE TABLE b AS SELECT 1;\nCREATE TABLE c (x INT")
	if broken, _ := errors.AsType[*Error](err); broken == nil || broken.Line != 4 || len(script.Ignored) != 2 || script.Ignored[0].Line != 2 {
		t.Errorf("got the error %v and the warnings %v", err, script.Ignored)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range dialects {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Parse(text)
		if broken, ok := errors.AsType[*Error](err); err != nil && (!ok || broken.Line < 1 || broken.Line > 1+strings.Count(text, "\n")) {
			t.Errorf("the error %v has no line of the script", err)
		}
	})
}
