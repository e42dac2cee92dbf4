package dpu

import (
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/seds"
	"github.com/flatsat-sim/flatsat/sim"
)

// queue holds finished packets until the SEDS takes them.
type queue struct {
	slots       []seds.Packet
	head, count int
	// rate is in packets a second, and credit in packets × ticks a second.
	rate, credit int64
	sequences    [format.APIDStoredCommandsRequest + 1]int64
	lost         [format.APIDStoredCommandsRequest + 1]bool
	warned       bool
}

func newQueue(s sim.Settings) queue {
	return queue{slots: make([]seds.Packet, s["queue_length"]), rate: s["handover_rate"]}
}

func (q *queue) empty() bool { return q.count == 0 }

// restart empties the queue and sets every sequence counter.
func (q *queue) restart(sequence int64) {
	q.count = 0
	for apid := range q.sequences {
		// A decoder may take the restart for a gap.
		q.sequences[apid] = sequence
		q.lost[apid] = true
	}
}

// record returns the blank record for a kind of packet. It is good until the next call for that kind.
func (d *computer) record(kind *format.Packet) *sim.Record {
	r := d.records[kind]
	if r == nil {
		r = sim.NewRecord(kind.Record)
		d.records[kind] = r
	}
	r.Reset()
	return r
}

// send completes a packet's headers and queues it. Stamp is in seconds since the epoch.
func (d *computer) send(kind *format.Packet, r *sim.Record, stamp int64) {
	q := &d.queue
	sequence := q.sequences[kind.APID]
	q.sequences[kind.APID] = (sequence + 1) % format.SequenceModulus
	if q.count == len(q.slots) {
		d.overrun = true
		// The lost packet may be the one that tells of a cold start, which restarts every counter.
		for apid := range q.lost {
			q.lost[apid] = true
		}
		if !q.warned {
			q.warned = true
			d.config.Notify(d.now(), "the DPU's packet queue overran, and packets were lost")
		}
		return
	}
	p := &q.slots[(q.head+q.count)%len(q.slots)]
	q.count++
	p.Kind = kind
	p.AfterLoss = q.lost[kind.APID]
	q.lost[kind.APID] = false
	d.pattern.Apply(r)
	p.Bytes = pack(p.Bytes, kind, r, sequence, stamp%clockModulus)
	if d.config.Truth {
		p.Truth = r.Stash(p.Truth[:0])
	}
}

func length(kind *format.Packet, r *sim.Record) int {
	if kind.EventSize > 0 {
		return kind.Length(int(r.Int("events")))
	}
	return kind.Size
}

// pack fills in r's header fields and writes the packet over dst.
func pack(dst []byte, kind *format.Packet, r *sim.Record, sequence, stamp int64) []byte {
	n := length(kind, r)
	dst = append(dst[:0], make([]byte, n)...)
	r.Value("sequence").Set(sequence)
	r.Value("packet_length").Set(int64(n - format.PrimaryHeaderSize - 1))
	if kind.Route == 0 { // a request to the SEDS has no secondary header of ours
		kind.Pack(dst, r.Values)
		return dst
	}
	r.Time = time.Unix(format.Epoch.Unix()+stamp, 0).UTC()
	r.Value("days").Set(stamp / secondsPerDay)
	r.Value("seconds").Set(stamp % secondsPerDay)
	checksum := r.Value("checksum")
	checksum.Set(0)
	kind.Pack(dst, r.Values)
	var sum uint16
	for _, b := range dst {
		sum += uint16(b)
	}
	checksum.Set(int64(sum))
	dst[format.ChecksumAt] = byte(sum >> 8)
	dst[format.ChecksumAt+1] = byte(sum)
	return dst
}

// handOver ends the tick.
func (d *computer) handOver() {
	d.handOverAt(d.tick)
	d.tick++
}

func (d *computer) handOverAt(tick int64) {
	q := &d.queue
	end := time.Duration(tick+1) * format.Tick
	for q.credit += q.rate; q.credit >= ticksPerSecond && !q.empty(); q.credit -= ticksPerSecond {
		d.seds.Accept(end, q.slots[q.head])
		q.head = (q.head + 1) % len(q.slots)
		q.count--
	}
	if q.empty() {
		q.credit = min(q.credit, ticksPerSecond-1) // an idle interface saves nothing up
	}
	d.seds.EndTick(end)
}
