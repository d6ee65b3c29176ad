package match

import (
	"math/big"
	"math/bits"
	"strconv"
)

// Count is a number of instances, which can be beyond 64 bits: 100 like leaves
// hold about 10^29 stars of 50.
type Count struct {
	small uint64
	// large, if set, is the count. It is never changed.
	large *big.Int
}

var one = Count{small: 1}

// IsOne reports whether the count is 1.
func (c Count) IsOne() bool { return c == one }

// Append appends the count in decimal.
func (c Count) Append(b []byte) []byte {
	if c.large != nil {
		return c.large.Append(b, 10)
	}
	return strconv.AppendUint(b, c.small, 10)
}

func (c Count) String() string { return string(c.Append(nil)) }

func (c Count) big() *big.Int {
	if c.large != nil {
		return c.large
	}
	return new(big.Int).SetUint64(c.small)
}

func (c Count) plus(other Count) Count {
	if sum, carry := bits.Add64(c.small, other.small, 0); carry == 0 && c.large == nil && other.large == nil {
		return Count{small: sum}
	}
	return Count{large: new(big.Int).Add(c.big(), other.big())}
}

func (c Count) times(other Count) Count {
	if high, low := bits.Mul64(c.small, other.small); high == 0 && c.large == nil && other.large == nil {
		return Count{small: low}
	}
	return countOf(new(big.Int).Mul(c.big(), other.big()))
}

func countOf(n *big.Int) Count {
	if n.IsUint64() {
		return Count{small: n.Uint64()}
	}
	return Count{large: n}
}

// choose returns the number of ways to pick k of n things.
func choose(n, k uint32) Count {
	switch k {
	case n:
		return one
	case 1, n - 1:
		return Count{small: uint64(n)}
	}
	return countOf(new(big.Int).Binomial(int64(n), int64(k)))
}
