package expand

import (
	"cmp"
	"context"
	"hash/maphash"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Prepare lays out the graphs for expansion, without the edges that the sieve stops: one page
// for each block of the set from in.FirstBlock on. It also writes the first instance table,
// which lists each graph's vertices by label. Both go to work.
func Prepare(ctx context.Context, j *job.Job, in stage.Preparation, work *stage.Seeding) (err error) {
	finder := &copyFinder{seed: maphash.MakeSeed(), originals: map[string]uint32{}, room: j.Budget.Share(originalsShare)}
	if finder.copies, err = instances.LoadCopies(j.Store, work.Copies); err != nil {
		return err
	}
	save := func() (err error) {
		work.Copies, err = finder.copies.Save(j.Store)
		return err
	}
	err = j.Sweep(ctx, job.Sweep{
		Pending: &work.Pending, Total: in.Sieve.Set.Blocks.Len() - in.FirstBlock, Workers: j.Budget.Fit(70, 2*budget.MiB+in.Sieve.Set.LargestCost), Save: save,
		Work: func(_ context.Context, _, first int, blocks iter.Seq[int]) error {
			pages, seeds := j.Store.NewWriter(), instances.NewWriter(j.Store)
			defer pages.Discard()
			defer seeds.Discard()
			p, read := preparer{alphabet: in.Alphabet, seeds: tableWriter{run: seeds}, numbers: map[typeKey]uint32{}}, in.Sieve.Reader()
			if in.Merges {
				p.finder = finder
			}
			for block := range blocks {
				p.page = block - in.FirstBlock
				if err := cmp.Or(read(block, p.add), p.seeds.err, pages.Append(p.finishPage())); err != nil {
					return err
				}
			}
			return cmp.Or(p.seeds.close(), work.Pages.Finish(first, pages), work.Seeds.Finish(first, seeds))
		},
	})
	if err != nil {
		return err
	}
	return save()
}

type preparer struct {
	alphabet *lattice.Alphabet
	seeds    tableWriter
	// finder is nil if every graph needs its own instances.
	finder *copyFinder
	key    []byte

	page, firstGraph int
	numbers          map[typeKey]uint32
	recent           [4096]recentType
	types            []byte
	sizes            []int
	graphs, buffer   []byte

	// The graph in hand, under the input's vertex numbers.
	first, end []uint32
	links      []link
	// number gives a vertex's new number, and order is its inverse.
	number, order []uint32
	neighbours    []uint32
	byLabel       []uint64
	edges         []byte
}

// link is an arc while its graph is being prepared.
type link struct {
	kind lattice.Kind
	to   uint32
	// count is the copies, or with the twinned bit the twins.
	count uint32
}

const (
	twinned    = 1 << 31
	unnumbered = ^uint32(0)
)

type typeKey struct {
	kind  lattice.Kind
	near  graph.Label
	count uint32
	flags uint64
}

const (
	isLoop = 1 << iota
	isShared
)

type recentType struct {
	key    typeKey
	number uint32
}

func (p *preparer) add(g *census.Sifted) {
	if len(p.sizes) == 0 {
		p.firstGraph = g.Number
	}
	if p.finder != nil && len(g.Edges) > 0 {
		if p.key = appendSifted(p.key[:0], g); p.finder.isCopy(p.key, uint32(g.Number)) {
			p.sizes = append(p.sizes, 0)
			return
		}
	}
	p.collectLinks(g)
	p.numberVertices(len(g.Vertices))
	p.seed(g.Number, g.Vertices)
	before := len(p.graphs)
	p.encode(g.Vertices)
	p.sizes = append(p.sizes, len(p.graphs)-before)
}

func (p *preparer) linksOf(v uint32) []link { return p.links[p.first[v]:p.end[v]] }

// collectLinks lists each vertex's arcs in order, with identical ones merged.
func (p *preparer) collectLinks(g *census.Sifted) {
	n := len(g.Vertices)
	p.first, p.end = wire.Resize(p.first, n), wire.Resize(p.end, n)
	clear(p.end)
	for _, e := range g.Edges {
		p.end[e.From]++
		p.end[e.To] += wire.Bit(e.From != e.To)
	}
	var total uint32
	for v, degree := range p.end {
		p.first[v], p.end[v], total = total, total, total+degree
	}
	p.links = wire.Resize(p.links, int(total))
	for _, e := range g.Edges {
		p.links[p.end[e.From]] = link{e.Kind, e.To, 1}
		if p.end[e.From]++; e.From != e.To {
			p.links[p.end[e.To]] = link{e.Kind.Back(g.Vertices[e.From]), e.From, 1}
			p.end[e.To]++
		}
	}
	for v := range uint32(n) {
		links := p.linksOf(v)
		if len(links) < 2 {
			continue
		}
		slices.SortFunc(links, func(a, b link) int {
			if a.kind != b.kind {
				return cmp.Compare(a.kind, b.kind)
			}
			return int(a.to) - int(b.to)
		})
		kept := 0
		for _, l := range links[1:] {
			if l.kind == links[kept].kind && l.to == links[kept].to {
				links[kept].count++
			} else {
				kept++
				links[kept] = l
			}
		}
		p.end[v] = p.first[v] + uint32(kept) + 1
	}
}

func (p *preparer) isLeaf(v uint32) bool {
	links := p.linksOf(v)
	return len(links) == 1 && links[0].count == 1 && links[0].to != v
}

// numberVertices numbers the vertices that have edges, with like leaves in a
// row, and folds the arcs to such leaves into one.
func (p *preparer) numberVertices(n int) {
	p.number, p.order = wire.Resize(p.number, n), p.order[:0]
	for v := range p.number {
		p.number[v] = unnumbered
	}
	assign := func(v uint32) {
		p.number[v], p.order = uint32(len(p.order)), append(p.order, v)
	}
	for v := range uint32(n) {
		links := p.linksOf(v)
		if len(links) == 0 || p.isLeaf(v) && !p.isLeaf(links[0].to) {
			continue
		}
		if assign(v); p.isLeaf(v) {
			continue
		}
		kept, lastLeaf := 0, -1
		for _, l := range links {
			if p.isLeaf(l.to) && l.to != v {
				if assign(l.to); lastLeaf >= 0 && links[lastLeaf].kind == l.kind {
					links[lastLeaf].count = (links[lastLeaf].count + 1) | twinned
					continue
				}
				lastLeaf = kept
			}
			links[kept] = l
			kept++
		}
		p.end[v] = p.first[v] + uint32(kept)
	}
}

// seed writes the vertices by label, leaving out each twin but the first.
func (p *preparer) seed(number int, labels []graph.Label) {
	p.byLabel = p.byLabel[:0]
	for at, v := range p.order {
		if at > 0 && p.isLeaf(v) {
			if u := p.order[at-1]; p.isLeaf(u) && labels[u] == labels[v] && p.linksOf(u)[0] == p.linksOf(v)[0] {
				continue
			}
		}
		p.byLabel = append(p.byLabel, uint64(labels[v])<<32|uint64(at))
	}
	slices.Sort(p.byLabel)
	p.seeds.beginGraph(instances.Host{Graph: uint32(number), Page: uint32(p.page), Index: uint32(len(p.sizes))}, len(p.order))
	for i, entry := range p.byLabel {
		label := uint32(entry >> 32)
		if i == 0 || label != uint32(p.byLabel[i-1]>>32) {
			p.seeds.endGroup()
			p.seeds.beginGroup(label, false)
		}
		degree := len(p.linksOf(p.order[uint32(entry)]))
		p.seeds.add([]uint32{uint32(entry)}, degree)
	}
	p.seeds.endGroup()
}

func (p *preparer) encode(labels []graph.Label) {
	arcs := 0
	for _, v := range p.order {
		arcs += len(p.linksOf(v))
	}
	b := wire.Append(wire.Append(p.graphs, len(p.order)), arcs)
	for _, v := range p.order {
		b = wire.Append(b, len(p.linksOf(v)))
	}
	p.neighbours = wire.Resize(p.neighbours, len(labels))
	clear(p.neighbours)
	edges := 0
	p.edges = p.edges[:0]
	for near, v := range p.order {
		links := p.linksOf(v)
		if len(links) > hubDegree {
			slices.SortFunc(links, func(a, b link) int {
				return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(p.number[a.to], p.number[b.to]))
			})
		}
		for _, l := range links {
			p.neighbours[l.to]++
		}
		for _, l := range links {
			key := typeKey{l.kind, labels[v], l.count, uint64(wire.Bit(l.to == v)*isLoop | wire.Bit(p.neighbours[l.to] > 1)*isShared)}
			far, typ := p.number[l.to], p.typeNumber(key)
			if b = wire.Append(wire.Append(b, far), typ); far > uint32(near) && arcs <= 2*maxMaskEdges {
				if key.kind, key.near = l.kind.Back(labels[v]), labels[l.to]; l.count&twinned != 0 {
					key.count = 1
				}
				p.edges = wire.Append(wire.Append(wire.Append(wire.Append(p.edges, near), far), typ), p.typeNumber(key))
				edges++
			}
		}
		for _, l := range links {
			p.neighbours[l.to] = 0
		}
	}
	p.graphs = append(wire.Append(b, edges), p.edges...)
}

// typeNumber finds an arc's type in the page's list, or adds it.
func (p *preparer) typeNumber(key typeKey) uint32 {
	recent := &p.recent[(uint64(key.kind)^uint64(key.kind)>>21+uint64(key.near)<<23+uint64(key.count)<<7)*0x9e3779b97f4a7c15>>52]
	if recent.key == key {
		return recent.number
	}
	number, known := p.numbers[key]
	if !known {
		number = uint32(len(p.numbers))
		p.numbers[key] = number
		copies, twins, code := key.count, uint32(1), p.alphabet.Code(key.near, key.kind)
		if key.count&twinned != 0 {
			copies, twins = 1, key.count&^twinned
		}
		if key.flags&isLoop != 0 {
			code = 0
		}
		p.types = wire.Append(wire.Append(wire.Append(wire.Append(p.types, key.kind), code), copies), twins)
		p.types = wire.Append(p.types, wire.Bit(key.count > 1 || key.flags != 0))
	}
	*recent = recentType{key, number}
	return number
}

func (p *preparer) finishPage() []byte {
	b := wire.Append(wire.Append(p.buffer[:0], p.firstGraph), len(p.numbers))
	p.buffer = append(wire.AppendList(append(b, p.types...), p.sizes), p.graphs...)
	clear(p.numbers)
	clear(p.recent[:])
	p.types, p.sizes, p.graphs = p.types[:0], p.sizes[:0], p.graphs[:0]
	return p.buffer
}
