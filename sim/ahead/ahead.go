// Package ahead lets a decoder use every core. A synchronizer takes one step at a time, but it can
// usually tell which frames it will ask for next, and other cores can correct those before it does.
package ahead

import (
	"runtime"
	"slices"
	"sync"
)

// mostKeys, for each core, bounds the results that are held.
const mostKeys = 256

// Work gives the results of a function that depends only on its key. They are the same on any number of cores.
// One goroutine calls its methods.
type Work[K comparable, R any] struct {
	newWorker func() func(K) R
	next      func(K) (K, bool)
	// workers[0] is the caller's own.
	workers []func(K) R
	helpers sync.WaitGroup

	mutex    sync.Mutex
	finished sync.Cond
	keys     []K
	results  []result[R]
	// The keys before asked are of no more use, and those before claimed have been begun.
	asked, claimed int
}

type result[R any] struct {
	value R
	done  bool
}

// New takes a maker of the function, each copy of which has working storage of its own, and a guess at the key
// that will follow another, which reports false at the end of the input so far.
func New[K comparable, R any](newWorker func() func(K) R, next func(K) (K, bool)) *Work[K, R] {
	w := &Work[K, R]{newWorker: newWorker, next: next}
	w.finished.L = &w.mutex
	return w
}

// Get returns the result for a key. It may leave other goroutines at work on those that follow, until [Work.Stop].
func (w *Work[K, R]) Get(key K) R {
	if i := slices.Index(w.keys[w.asked:], key); i >= 0 {
		w.asked += i
	} else {
		w.start(key)
	}
	w.mutex.Lock()
	for w.claimed = max(w.claimed, w.asked); !w.results[w.asked].done; {
		if !w.doOne(w.workers[0]) {
			w.finished.Wait()
		}
	}
	w.mutex.Unlock()
	return w.results[w.asked].value
}

func (w *Work[K, R]) start(key K) {
	w.Stop()
	cores := runtime.GOMAXPROCS(0)
	for more := true; more; more = more && cores > 1 && len(w.keys) < mostKeys*cores {
		w.keys, w.results = append(w.keys, key), append(w.results, result[R]{})
		key, more = w.next(key)
	}
	cores = min(cores, len(w.keys))
	for len(w.workers) < cores {
		w.workers = append(w.workers, w.newWorker())
	}
	for _, worker := range w.workers[1:cores] {
		w.helpers.Go(func() {
			w.mutex.Lock()
			for more := true; more; {
				more = w.doOne(worker)
			}
			w.mutex.Unlock()
		})
	}
}

// doOne does the first key that nobody has begun, and reports whether there was one. The mutex is held, except meanwhile.
func (w *Work[K, R]) doOne(worker func(K) R) bool {
	i := w.claimed
	if i == len(w.keys) {
		return false
	}
	w.claimed++
	w.mutex.Unlock()
	value := worker(w.keys[i])
	w.mutex.Lock()
	w.results[i] = result[R]{value, true}
	w.finished.Signal()
	return true
}

// Stop waits for the other goroutines, and forgets all results. It must be called before anything changes that the function reads.
func (w *Work[K, R]) Stop() {
	w.mutex.Lock()
	w.claimed = len(w.keys)
	w.mutex.Unlock()
	w.helpers.Wait()
	clear(w.results)
	w.keys = w.keys[:0]
	w.results = w.results[:0]
	w.asked = 0
	w.claimed = 0
}
