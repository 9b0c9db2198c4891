package store

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"io"
	"os"
	"slices"
)

// A Sorter puts any number of keys and values in order, in bounded memory. Those
// with equal keys stay in the order in which they were added.
//
// It sorts a run at a time, appends each to a file, and merges them when read.
type Sorter struct {
	scratch *scratch
	budget  int
	err     error
	count   int64

	records []byte // of the run that is being gathered
	places  []place

	file   *os.File    // nil while all fits in memory
	sorted io.ReaderAt // set once reading has begun
	ends   []int64     // of each run
}

// A record is the lengths of a key and a value, and then both.
const recordHeadSize = 8

func recordSizes(record []byte) (key, value int) {
	return int(binary.LittleEndian.Uint32(record)), int(binary.LittleEndian.Uint32(record[4:]))
}

// A place is where a record starts. It repeats the start of the key, which
// settles most comparisons without a look at the record.
type place struct {
	high, low uint64
	at        int
}

const placeSize = 24

// Add copies key and value. A failure shows in Err.
func (s *Sorter) Add(key, value []byte) {
	if s.err != nil {
		return
	}
	var start [16]byte
	copy(start[:], key)
	s.places = append(s.places, place{binary.BigEndian.Uint64(start[:]), binary.BigEndian.Uint64(start[8:]), len(s.records)})
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(len(key)))
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(len(value)))
	s.records = append(append(s.records, key...), value...)
	s.count++
	if len(s.records)+placeSize*len(s.places) >= s.budget {
		s.err = s.spill()
	}
}

// Err returns the first failure to use the disk.
func (s *Sorter) Err() error { return s.err }

// Len counts what was added.
func (s *Sorter) Len() int64 { return s.count }

func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = s.scratch.create(); err != nil {
			return err
		}
	}
	return s.writeRun(s.file)
}

func (s *Sorter) writeRun(to io.Writer) error {
	keyAt := func(p place) []byte {
		size, _ := recordSizes(s.records[p.at:])
		return s.records[p.at+recordHeadSize:][:size]
	}
	slices.SortFunc(s.places, func(a, b place) int {
		switch {
		case a.high != b.high:
			return cmp.Compare(a.high, b.high)
		case a.low != b.low:
			return cmp.Compare(a.low, b.low)
		}
		return cmp.Or(bytes.Compare(keyAt(a), keyAt(b)), a.at-b.at)
	})
	w := bufio.NewWriterSize(to, runBufferBytes)
	for _, p := range s.places {
		key, value := recordSizes(s.records[p.at:])
		_, _ = w.Write(s.records[p.at:][:recordHeadSize+key+value]) // Flush reports a failure
	}
	end := int64(len(s.records))
	if n := len(s.ends); n > 0 {
		end += s.ends[n-1]
	}
	s.ends = append(s.ends, end)
	s.records, s.places = s.records[:0], s.places[:0]
	return w.Flush()
}

// finish writes the last run, and frees the memory in which runs were gathered.
func (s *Sorter) finish() {
	if s.file != nil {
		s.sorted, s.err = s.file, s.writeRun(s.file)
	} else {
		run := bytes.NewBuffer(make([]byte, 0, len(s.records)))
		s.err = s.writeRun(run)
		s.sorted = bytes.NewReader(run.Bytes())
	}
	s.records, s.places = nil, nil
}

// Close frees the sorter's memory and disk.
func (s *Sorter) Close() {
	if s.file != nil {
		_ = s.file.Close() // what it holds is no longer needed
		_ = os.Remove(s.file.Name())
	}
	*s = Sorter{err: ErrClosed}
}

// Sorted starts to read from the lowest key. It may be called again, but
// nothing may be added afterwards.
func (s *Sorter) Sorted() *Sorted {
	if s.sorted == nil && s.err == nil {
		s.finish()
	}
	m := &Sorted{err: s.err}
	var start int64
	for i, end := range s.ends {
		r := &run{number: i, in: bufio.NewReaderSize(io.NewSectionReader(s.sorted, start, end-start), runBufferBytes)}
		if m.step(r) {
			m.runs = append(m.runs, r)
		}
		start = end
	}
	heap.Init(&m.runs)
	return m
}

const runBufferBytes = 64 << 10

// Sorted steps through what a [Sorter] holds. Key and Value are valid until the next step.
type Sorted struct {
	Key, Value []byte

	runs    runs
	started bool
	err     error
}

// Next reports false at the end, and after a failure.
func (m *Sorted) Next() bool {
	switch {
	case !m.started || len(m.runs) == 0:
		m.started = true
	case m.step(m.runs[0]):
		heap.Fix(&m.runs, 0)
	default:
		heap.Pop(&m.runs)
	}
	if m.err != nil || len(m.runs) == 0 {
		return false
	}
	m.Key, m.Value = m.runs[0].key, m.runs[0].value
	return true
}

// Err returns the failure that ended the steps, if one did.
func (m *Sorted) Err() error { return m.err }

// step moves a run to its next record, if it has one.
func (m *Sorted) step(r *run) bool {
	if m.err != nil {
		return false
	}
	head, err := r.in.Peek(recordHeadSize)
	if len(head) == 0 && err == io.EOF {
		return false
	} else if err != nil {
		m.err = err
		return false
	}
	key, value := recordSizes(head)
	size := recordHeadSize + key + value
	record, err := r.in.Peek(size)
	if err == nil {
		_, m.err = r.in.Discard(size)
	} else { // it is larger than the buffer
		record = make([]byte, size)
		_, m.err = io.ReadFull(r.in, record)
	}
	r.key, r.value = record[recordHeadSize:][:key:key], record[recordHeadSize+key:]
	return m.err == nil
}

type run struct {
	number     int
	in         *bufio.Reader
	key, value []byte
}

// runs is a heap, with the run of the lowest key on top.
type runs []*run

func (h runs) Len() int      { return len(h) }
func (h runs) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runs) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runs) Less(i, j int) bool {
	return cmp.Or(bytes.Compare(h[i].key, h[j].key), h[i].number-h[j].number) < 0
}

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
