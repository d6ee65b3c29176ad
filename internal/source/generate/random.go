package generate

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// Each use of a seed has its own stream of numbers.
const (
	setupStream = iota + 1
	graphStream
	countStream
)

func newRand(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(mix(seed), mix(stream))) }

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// poisson multiplies uniform numbers, in steps that cannot underflow.
func poisson(r *rand.Rand, mean int) int {
	const step = 500
	n := 0
	for ; mean > 0; mean -= step {
		floor := math.Exp(-float64(min(mean, step)))
		for product := r.Float64(); product > floor; product *= r.Float64() {
			n++
		}
	}
	return n
}

// sampler picks an exact number of a row's places, from left to right.
type sampler struct {
	places, picks int
	// gap is the number of places before the next pick.
	gap int
}

func newSampler(r *rand.Rand, places, picks int) sampler {
	s := sampler{places: places, picks: picks}
	s.drawGap(r)
	return s
}

// drawGap draws evenly around the mean gap, and leaves room for the other picks.
func (s *sampler) drawGap(r *rand.Rand) {
	if s.picks > 0 {
		s.gap = (r.IntN(2*(s.places-s.picks)+1) + r.IntN(s.picks+1)) / (s.picks + 1)
		s.gap = min(s.gap, s.places-s.picks)
	}
}

// next returns how many places it passed before the next pick.
func (s *sampler) next(r *rand.Rand) int {
	gap := s.gap
	s.places, s.picks = s.places-gap-1, s.picks-1
	s.drawGap(r)
	return gap
}

// take returns the number of picks among the next n places.
func (s *sampler) take(r *rand.Rand, n int) (picks int) {
	for ; s.picks > 0 && s.gap < n; picks++ {
		n -= s.next(r) + 1
	}
	s.places, s.gap = s.places-n, s.gap-n
	return picks
}

// dealer deals items out to a row of places, as evenly as they go.
type dealer struct{ places, each, odd int }

func newDealer(places, items int) dealer {
	return dealer{places, items / max(places, 1), items % max(places, 1)}
}

// next returns the next place's number of items.
func (d *dealer) next(r *rand.Rand) int {
	d.places--
	if d.odd > d.places || d.odd > 0 && r.IntN(d.places+1) < d.odd {
		d.odd--
		return d.each + 1
	}
	return d.each
}

// shuffle is a random order of the numbers below size that takes no memory: a
// Feistel network, applied until its result is in range.
type shuffle struct {
	size int
	key  uint64
}

func (s shuffle) at(i int) int {
	half := (bits.Len(uint(s.size)) + 1) / 2
	mask := uint64(1)<<half - 1
	for x := uint64(i); ; {
		left, right := x>>half, x&mask
		for round := range uint64(4) {
			left, right = right, left^mix(s.key+round<<32+right)&mask
		}
		if x = left<<half | right; x < uint64(s.size) {
			return int(x)
		}
	}
}
