package history

import (
	"fmt"
	"hash/fnv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history/codec"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
	// Samples that wait for the coder may take this much memory, and always leastBuffers stretches.
	rawBytes     = 64 << 20
	leastBuffers = 3
	// Coded samples wait for the disk within codedBytes. Trends and changes wait on, for up to queueLength seconds.
	codedBytes  = 64 << 20
	queueLength = 600
	// With Options.Wait, the queues only have to keep the coder and the disk busy.
	waitingBuffers = 2
	stalledAfter   = 10 * time.Second
)

// Options adjust a Keeper.
type Options struct {
	Dir    string
	Limits config.History
	// Wait makes the recorder wait for the coder and the disk, as a replay can. Close then returns the first failure.
	Wait bool
	// Reserve tells how many bytes of a disk of some size the records want free. It may be nil.
	Reserve func(diskSize int64) int64
	// OnProblem is told, off the capture path, why history is being lost, and with the zero Message that it no longer is.
	OnProblem func(message.Message)
}

// Keeper writes a history. Stretches pass from the capture path to a coder, and from there to the disk,
// each with a goroutine and a bounded queue.
type Keeper struct {
	options Options
	limits  atomic.Pointer[config.History]
	status  atomic.Pointer[Status]
	lost    atomic.Int64 // nanoseconds
	queued  atomic.Int64 // coded bytes
	busy    atomic.Int64 // since when the disk has been at one stretch, or 0
	raw     chan *job
	coded   chan *job
	done    chan struct{}
	spare   chan []byte
	yield   chan chan struct{} // asks the disk's goroutine to give way
	disk    disk

	mu       sync.Mutex // never held over I/O
	returned sync.Cond
	buffers  [][]int32
	lent     int
	closed   bool
}

// job is a stretch on its way to the disk.
type job struct {
	*recorder.Stretch
	feed      *feed
	afterLoss bool // the queue had no room for the stretch before it

	setup  *keptSetup
	frames []byte
	loss   Reason // why there are no frames
	fault  error  // a panic of the coder, which must cost no record
}

// feed is one recorder's way into the history. Around a reload there are two.
type feed struct {
	keeper *Keeper
	config *config.Config

	dropped bool // on the capture path

	setup    *keptSetup // the coder's
	memories []codec.Memory

	samples samplesFile // the disk's
	before  lastStates
}

// keptSetup is a setup with all that the disk's side derives from it.
type keptSetup struct {
	*recorder.Setup
	id        setupID
	file      []byte
	err       error
	equipment []string
	roles     []string // by discrete
}

// Keep starts a keeper. It touches no disk: what goes wrong there is a problem that is tried again each second.
func Keep(options Options) *Keeper {
	length := queueLength
	if options.Wait {
		length = 1
	}
	k := &Keeper{options: options, raw: make(chan *job, length), coded: make(chan *job, length), done: make(chan struct{}),
		spare: make(chan []byte, 2), yield: make(chan chan struct{})}
	k.returned.L = &k.mu
	k.limits.Store(&options.Limits)
	k.status.Store(&Status{})
	k.disk.keeper = k
	go k.code()
	go k.write()
	return k
}

// SetLimits applies from the next second on.
func (k *Keeper) SetLimits(limits config.History) { k.limits.Store(&limits) }

// For returns the history of one recorder, which runs on the given configuration.
func (k *Keeper) For(cfg *config.Config) recorder.History { return &feed{keeper: k, config: cfg} }

// Room implements recorder.History.
func (f *feed) Room(values int) []int32 {
	k := f.keeper
	k.mu.Lock()
	defer k.mu.Unlock()
	for k.options.Wait && k.lent >= waitingBuffers {
		k.returned.Wait()
	}
	if k.closed || k.lent >= max(leastBuffers, rawBytes/(4*values+1)) {
		return nil
	}
	k.lent++
	for len(k.buffers) > 0 {
		buffer := k.buffers[len(k.buffers)-1]
		k.buffers = k.buffers[:len(k.buffers)-1]
		if len(buffer) >= values {
			return buffer
		}
	}
	return make([]int32, values)
}

func (k *Keeper) takeBack(s *recorder.Stretch) {
	if s.Memory == nil {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.lent--
	if len(k.buffers) < leastBuffers {
		k.buffers = append(k.buffers, s.Memory)
	}
	s.Memory = nil
	s.Samples = nil
	k.returned.Broadcast()
}

// Keep implements recorder.History.
func (f *feed) Keep(s *recorder.Stretch) {
	k := f.keeper
	j := &job{Stretch: s, feed: f, afterLoss: f.dropped}
	if k.options.Wait {
		k.raw <- j
		return
	}
	f.dropped = !k.offer(j)
	if f.dropped {
		k.lost.Add(int64(s.To.Sub(s.From)))
		k.takeBack(s)
	}
}

func (k *Keeper) offer(j *job) (taken bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closed {
		return false
	}
	select {
	case k.raw <- j:
		return true
	default:
		return false
	}
}

func (k *Keeper) code() {
	defer close(k.coded)
	var encoder codec.Encoder
	bytesPerValue := 2.0
	for j := range k.raw {
		j.setup = j.feed.setupOf(j.Setup)
		switch {
		case j.Memory == nil:
			j.loss = TooSlow
		case k.queued.Load() > codedBytes && !k.options.Wait:
			j.loss = Stalled
		default:
			encoder.Hurry = len(k.raw) > 0 && !k.options.Wait
			j.fault = tcpserve.Guard(func() error {
				j.frames = j.appendFrames(k.spareBytes(j, bytesPerValue), &encoder)
				bytesPerValue = float64(len(j.frames)) / float64(j.values()+1)
				return nil
			})
			k.queued.Add(int64(len(j.frames)))
		}
		k.takeBack(j.Stretch)
		if since := k.busy.Load(); j.loss == Stalled || since != 0 && time.Since(time.Unix(0, since)) > stalledAfter {
			k.report(message.New("history_disk_stalled"))
		}
		k.coded <- j
	}
}

// spareBytes has room for a stretch that codes as the last one did, since growing by steps would touch five times the memory.
func (k *Keeper) spareBytes(j *job, bytesPerValue float64) (spare []byte) {
	select {
	case spare = <-k.spare:
	default:
	}
	likely := int(min(bytesPerValue, 4) * float64(j.values()))
	if cap(spare) < likely {
		return make([]byte, 0, likely+likely/8)
	}
	return spare[:0]
}

func (j *job) values() (count int) {
	for i := range j.Samples {
		count += len(j.Samples[i].Values)
	}
	return count
}

func (f *feed) setupOf(s *recorder.Setup) *keptSetup {
	if f.setup != nil && f.setup.Setup == s {
		return f.setup
	}
	kept := &keptSetup{Setup: s}
	text, err := f.config.RecordingText()
	kept.err = err
	if err == nil {
		kept.id, kept.file, kept.err = (&setup{s, string(text)}).marshal()
	}
	for _, e := range s.Equipment {
		kept.equipment = append(kept.equipment, e.Name)
	}
	roles := map[[2]string]string{}
	for _, d := range f.config.Discretes {
		roles[[2]string{d.Equipment, d.Name}] = d.EffectiveRole()
	}
	for _, d := range s.Discretes {
		kept.roles = append(kept.roles, roles[[2]string{d.Equipment, d.Name}])
	}
	f.setup = kept
	f.memories = make([]codec.Memory, len(s.Sources))
	for i := range f.memories {
		f.memories[i].Stagger = 7 * i
	}
	return kept
}

// appendFrames puts the states last, so that a stretch that has them is whole.
func (j *job) appendFrames(out []byte, encoder *codec.Encoder) []byte {
	at := stamp{from: j.From.UnixNano(), span: j.To.Sub(j.From), phase: j.Phase, setup: j.setup.id, opening: j.Opening}
	for i := range j.Samples {
		out = appendFrame(out, frame{stamp: at, kind: frameSamples, source: i}, func(out []byte) []byte {
			return appendBlock(out, encoder, &j.feed.memories[i], &j.Setup.Sources[i], j.Setup.Frequency, &j.Samples[i])
		})
	}
	if !j.Course.IsZero() {
		out = appendFrame(out, frame{stamp: at, kind: frameCourse}, bytesOf(marshalCourse(&j.Course)))
	}
	return appendFrame(out, frame{stamp: at, kind: frameStates}, func(out []byte) []byte { return appendStates(out, j.Stretch) })
}

// runName follows from the content, so that replaying a capture again writes the same files again.
func (j *job) runName(earlierRuns int) string {
	hash := fnv.New32a()
	fmt.Fprint(hash, earlierRuns, j.From.UnixNano(), j.setup.id, checksum(j.frames))
	return fmt.Sprintf("%08x", hash.Sum32())
}

func (k *Keeper) write() {
	defer close(k.done)
	_ = k.disk.prepare() // it is tried again, and reported, with the first stretch
	k.disk.publish()
	for {
		select {
		case done := <-k.yield:
			k.disk.giveWay()
			close(done)
		case j, more := <-k.coded:
			if !more {
				k.disk.close()
				return
			}
			k.store(j)
		}
	}
}

func (k *Keeper) store(j *job) {
	k.busy.Store(time.Now().UnixNano())
	err := tcpserve.Guard(func() error {
		k.disk.store(j, len(k.coded) == 0 && !k.options.Wait)
		return nil
	})
	if err != nil {
		k.disk.loseSamples(j, err)
		k.disk.conclude(err)
	}
	k.busy.Store(0)
	k.queued.Add(-int64(len(j.frames)))
	if j.frames != nil && len(k.spare) < cap(k.spare) {
		k.spare <- j.frames
	}
}

// GiveWay drops, without waiting for the next second, what the disk no longer has room for. It gives up on a stalled disk.
func (k *Keeper) GiveWay() {
	patience := time.After(stalledAfter / 5)
	done := make(chan struct{})
	select {
	case k.yield <- done:
	case <-k.done:
		return
	case <-patience:
		return
	}
	select {
	case <-done:
	case <-patience:
	}
}

func (k *Keeper) report(problem message.Message) {
	if k.options.OnProblem != nil {
		k.options.OnProblem(problem)
	}
}

// Close writes what is queued. Without Options.Wait it gives up on a stalled disk, and recorders may still run.
func (k *Keeper) Close() error {
	k.mu.Lock()
	k.closed = true
	close(k.raw)
	k.mu.Unlock()
	var patience <-chan time.Time
	if !k.options.Wait {
		patience = time.After(stalledAfter)
	}
	select {
	case <-k.done:
		return k.disk.failure
	case <-patience:
		return message.New("history_disk_stalled").Err()
	}
}

// Status tells how much is kept, and how much would fit. Sizes are in bytes.
type Status struct {
	// From and To enclose the samples, and are absent while there are none.
	From           time.Time `json:"from,omitzero"`
	To             time.Time `json:"to,omitzero"`
	TrendsFrom     time.Time `json:"trends_from,omitzero"`
	Bytes          int64     `json:"bytes"`
	Room           int64     `json:"room_bytes"` // within the quota and the disk
	BytesPerSecond float64   `json:"bytes_per_second"`
	// Days of samples fit at that rate, within the age limit. It is 0 until the rate is known.
	Days        float64 `json:"days"`
	LostSeconds float64 `json:"lost_seconds"` // since the start
}

// Status does not wait for the disk.
func (k *Keeper) Status() Status {
	status := *k.status.Load()
	status.LostSeconds = time.Duration(k.lost.Load()).Seconds()
	return status
}
