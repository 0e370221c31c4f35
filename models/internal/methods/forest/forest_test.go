package forest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/peer"
)

func TestMain(m *testing.M) { Main(m) }

func accuracy(votes []float32, labels []uint8) (share float64) {
	classes := len(votes) / len(labels)
	for i, label := range labels {
		if own := votes[i*classes : (i+1)*classes]; slices.Index(own, slices.Max(own)) == int(label) {
			share += 1 / float64(len(labels))
		}
	}
	return share
}

// tangled has four uneven classes with curved borders, idle features, and a tenth of its labels wrong.
func tangled(seed uint64, count int) (rows []float32, labels []uint8) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range count {
		var x [peer.Bands]float64
		for i := range x {
			x[i] = random.NormFloat64()
			rows = append(rows, float32(x[i]))
		}
		label := oneIf(x[0]*x[1]+x[2] > 0.5) + 2*oneIf(math.Hypot(x[3], x[4]) < 1)
		if random.IntN(10) == 0 {
			label = random.Int32N(4)
		}
		labels = append(labels, uint8(label))
	}
	return rows, labels
}

// The figures are what peers/classical.py prints with scikit-learn 1.9, which runs again if LCNB_PYTHON is set.
func TestAccuracyIsWithinAPointOfScikitLearn(t *testing.T) {
	train, labels := tangled(1, 10000)
	test, truth := tangled(2, 20000)
	for minLeaf, want := range map[int]float64{1: 0.8045, 20: 0.7586} {
		if live := peer.Classical(t, "forest", map[string]any{"train": train, "train-labels": labels, "test": test, "test-labels": truth}, 100, minLeaf); live != nil {
			want = live["accuracy"]
		}
		f := Must(NewTable(train, labels, 4).Grow(t.Context(), Options{Trees: 100, Depth: 1000, MinLeaf: minLeaf, Draw: len(labels)}))
		got := accuracy(f.Predict(test, peer.Bands, 4), truth)
		if t.Logf("leaves of %d: %.4f, and scikit-learn %.4f", minLeaf, got, want); math.Abs(got-want) > 0.01 {
			t.Fail()
		}
	}
}

func TestALeafHoldsTheSharesOfItsClassesUnlessBalanced(t *testing.T) {
	labels := slices.Concat(slices.Repeat([]uint8{0}, 900), slices.Repeat([]uint8{1}, 100))
	table := NewTable(make([]float32, 1000), labels, 2)
	for balanced, want := range map[bool]float64{false: 0.1, true: 0.5} {
		f := Must(table.Grow(t.Context(), Options{Trees: 50, Depth: 5, MinLeaf: 1, Draw: 1000, Balanced: balanced}))
		if got := f.Predict([]float32{7}, 1, 2); math.Abs(float64(got[1])-want) > 0.02 {
			t.Errorf("balanced %t: got %v", balanced, got)
		}
	}
}

func TestASplitFallsMidwayAndDepthIsKept(t *testing.T) {
	rows, labels := slices.Repeat([]float32{0, 10, 20}, 50), slices.Repeat([]uint8{0, 1, 2}, 50)
	grow := func(depth int) Forest {
		return Must(NewTable(rows, labels, 3).Grow(t.Context(), Options{Trees: 1, Depth: depth, MinLeaf: 1, Draw: 150}))
	}
	if got := grow(2).Predict([]float32{4.9, 5.1, 99}, 1, 3); !slices.Equal(got, []float32{1, 0, 0, 0, 1, 0, 0, 0, 1}) {
		t.Errorf("got %v", got)
	}
	if nodes := len(grow(1)[0].Nodes); nodes != 3 {
		t.Errorf("one level has %d nodes", nodes)
	}
}

func FuzzDecodedTreesNeitherPanicNorLoop(f *testing.F) {
	rows, labels := tangled(1, 40)
	grown := Must(NewTable(rows, labels, 4).Grow(f.Context(), Options{Trees: 2, Depth: 3, MinLeaf: 2, Draw: 40}))
	encoded := grown.Encode()
	if decoded, _, err := Decode(encoded, 4); err != nil || !reflect.DeepEqual(decoded, grown) {
		f.Fatalf("the forest does not survive encoding: %v", err)
	}
	for i := range len(encoded) / 4 {
		f.Add(slices.Concat(encoded[:4*i], []byte{byte(i % 3), 0, 0, byte(i % 2 * 255)}, encoded[4*i+4:]))
	}
	f.Fuzz(func(t *testing.T, encoded []byte) {
		if decoded, features, err := Decode(encoded, 4); err == nil && features <= peer.Bands && len(decoded.Predict(rows, peer.Bands, 4)) != 4*40 {
			t.Error("rows were lost")
		}
	})
}

func BenchmarkAgainstScikitLearn(b *testing.B) {
	train, labels := peer.Pixels(b, 768, 0, 6)
	test, truth := peer.Pixels(b, 768, 1, 2)
	for _, minLeaf := range []int{1, 20} {
		b.Run(fmt.Sprint("leaves of ", minLeaf), func(b *testing.B) {
			start := time.Now()
			f := Must(NewTable(train, labels, 10).Grow(b.Context(), Options{Trees: 100, Depth: 1000, MinLeaf: minLeaf, Draw: len(labels)}))
			fitted := time.Now()
			votes := f.Predict(test, peer.Bands, 10)
			b.ReportMetric(time.Since(fitted).Seconds(), "predict")
			b.ReportMetric(fitted.Sub(start).Seconds(), "fit")
			b.ReportMetric(accuracy(votes, truth), "accuracy")
			for name, value := range peer.Classical(b, "forest", map[string]any{"train": train, "train-labels": labels, "test": test, "test-labels": truth}, 100, minLeaf) {
				b.ReportMetric(value, "sklearn-"+name)
			}
		})
	}
}
