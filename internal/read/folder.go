package read

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

var paperwork = regexp.MustCompile(`(?i)^(readme|licen[cs]e|copying|citation|changelog)|^_(SUCCESS|metadata|common_metadata)$|readme\.txt$`)

// hidden reports whether an entry of a folder is the system's or an editor's.
func hidden(base string) bool {
	return strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$") || base == "__MACOSX"
}

// laterExtensions are those that the first release passed over in folders. So that such a folder
// gives the same graphs as then, they count only where there are no others.
var laterExtensions = []string{".gml", ".xes", ".parquet", ".pq", ".edges", ".edgelist", ".ncol"}

// admit sorts the files of a folder or an archive by whether their names suggest graphs. It
// names only the first few of the others.
func admit(names []string) (members, ignored []string) {
	names = slices.DeleteFunc(names, func(name string) bool { return paperwork.MatchString(filepath.Base(name)) })
	isLater := func(name string) bool { return slices.Contains(laterExtensions, format.ExtensionOf(name)) }
	suggests := func(name string) bool {
		extension := format.ExtensionOf(name)
		return !isLater(name) && (formatOfExtension(extension) != nil || slices.Contains([]string{"", ".txt", ".data", ".dat", ".graph", ".zip"}, extension))
	}
	if !slices.ContainsFunc(names, suggests) {
		suggests = isLater
	}
	for _, name := range names {
		if suggests(name) {
			members = append(members, name)
		} else if len(ignored) < format.MaxWarnings/2 {
			ignored = append(ignored, name)
		}
	}
	slices.SortFunc(members, compareNatural)
	return members, ignored
}

func noGraphFiles(name string) error {
	return fault.New(fault.ErrInput, "%s holds no file with a graph format's extension: name the files themselves", name)
}

// Expand returns the files in a folder and below it, or else the name itself.
func Expand(name string) (members, ignored []string, err error) {
	if info, err := os.Stat(name); name == "-" || err != nil || !info.IsDir() {
		return []string{name}, nil, nil
	}
	err = fs.WalkDir(os.DirFS(name), ".", func(below string, entry fs.DirEntry, err error) error {
		member := filepath.Join(name, below)
		switch {
		case err != nil || below == ".":
		case entry.IsDir() && (hidden(entry.Name()) || isRegular(filepath.Join(member, "GRAVEL"))):
			return fs.SkipDir
		case !hidden(entry.Name()) && isRegular(member):
			members = append(members, member)
		}
		return err
	})
	if members, ignored = admit(members); err == nil && len(members) == 0 {
		err = noGraphFiles(name)
	}
	return members, ignored, err
}

func isRegular(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

func compareNatural(a, b string) int {
	return bytes.Compare(format.AppendNatural(make([]byte, 0, 128), a), format.AppendNatural(make([]byte, 0, 128), b))
}

// documents returns what a file holds.
func (s *reader) documents(file File) ([]*format.Document, error) {
	for _, name := range file.Ignored {
		s.warnIgnored(name)
	}
	f, err := os.Open(file.Path)
	if err != nil {
		return nil, unreadable(file.Name, err)
	}
	magic := make([]byte, 4)
	if _, err := f.ReadAt(magic, 0); err == nil && plain.IsZip(magic) {
		s.archives = append(s.archives, f)
		return s.unzip(file, f)
	}
	return []*format.Document{plainDocument(file)}, f.Close()
}

func plainDocument(file File) *format.Document {
	return &format.Document{Name: file.Name, File: file.Name, Size: file.Size, Open: func() (io.ReadCloser, error) { return os.Open(file.Path) }}
}

func (s *reader) warnIgnored(name string) {
	if slices.Contains(laterExtensions, format.ExtensionOf(name)) {
		s.Notes.Warn("%s is not read, as its folder has graphs in other formats: name the files themselves to read it", name)
	} else {
		s.Notes.Warn("%s is not read, as its extension is no graph format's: name it by itself to read it", name)
	}
}

func (s *reader) unzip(file File, f *os.File) ([]*format.Document, error) {
	// The directory is held whole, at several times its size in the file.
	metered := &meteredFile{f, s.Env.Budget.Share(8)}
	archive, err := zip.NewReader(metered, file.Size)
	switch {
	case metered.left < 0:
		return nil, fault.New(fault.ErrLimit, "%s has too many members for --memory %s: give more memory", file.Name, budget.Size(s.Env.Budget.Total))
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, fault.New(fault.ErrInput, "%s: the archive is cut off or damaged (%v): copy it again", file.Name, err)
	}
	metered.left = unmetered
	var members []*format.Document
	var names []string
	for _, member := range archive.File {
		inside := path.Clean(strings.ReplaceAll(member.Name, `\`, "/"))
		name := file.Name + "/" + inside
		switch {
		case inside == "xl/workbook.xml" || inside == "META-INF/manifest.xml":
			return nil, fault.New(fault.ErrInput, "%s is a workbook: save its sheets as CSV", file.Name)
		case member.FileInfo().IsDir() || slices.ContainsFunc(strings.Split(inside, "/"), hidden):
		case member.Flags&1 != 0:
			return nil, fault.New(fault.ErrInput, "%s is encrypted: unpack the archive first", name)
		default:
			names = append(names, name)
			members = append(members, &format.Document{Name: name, File: file.Name, Size: int64(member.UncompressedSize64), Open: member.Open})
		}
	}
	var ignored []string
	if len(archive.File) > 1 {
		names, ignored = admit(names)
		members = slices.DeleteFunc(members, func(d *format.Document) bool {
			_, found := slices.BinarySearchFunc(names, d.Name, compareNatural)
			return !found
		})
	}
	if len(members) == 0 {
		return nil, noGraphFiles(file.Name)
	}
	for _, name := range ignored {
		s.warnIgnored(name)
	}
	slices.SortStableFunc(members, func(a, b *format.Document) int { return compareNatural(a.Name, b.Name) })
	return members, nil
}

const unmetered = -1 << 31

// meteredFile fails once it has given a number of bytes.
type meteredFile struct {
	io.ReaderAt
	left int
}

func (f *meteredFile) ReadAt(p []byte, at int64) (int, error) {
	if f.left != unmetered {
		if f.left -= len(p); f.left < 0 {
			return 0, io.ErrShortBuffer
		}
	}
	return f.ReaderAt.ReadAt(p, at)
}
