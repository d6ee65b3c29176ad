package mine

import "time"

// stopwatch charges the time since its last use to a phase.
type stopwatch struct{ last time.Time }

// start forgets the time so far.
func (w *stopwatch) start() { w.last = time.Now() }

// charge adds the time to a phase, and to the total.
func (w *stopwatch) charge(all *Seconds, phase *float64) {
	now := time.Now()
	*phase += now.Sub(w.last).Seconds()
	all.Total += now.Sub(w.last).Seconds()
	w.last = now
}
