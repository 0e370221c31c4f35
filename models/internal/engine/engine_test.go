package engine

import (
	"slices"
	"testing"

	"github.com/gomlx/gomlx/core/graph"

	"github.com/lcnb-go/landcover/internal/testkit"
)

func TestAGPUsPluginIsChosenOnlyIfThereIsAGPU(t *testing.T) {
	home := t.TempDir()
	t.Setenv("LCNB_HOME", home)
	t.Setenv("LCNB_ENGINE", "")
	own := testkit.WriteFile(home, "engine/xla_cpu_pjrt.so", "")
	both := func() map[string]string { return map[string]string{"cuda": "/cuda.so", "cpu": "/cpu.so"} }
	none := func() map[string]string { return nil }
	got := [...]string{testkit.Must(findPlugin(true, both)), testkit.Must(findPlugin(false, both)), testkit.Must(findPlugin(true, none))}
	if want := [...]string{"/cuda.so", own, own}; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAProductUsesThisCallsMatrix(t *testing.T) {
	const rows, inner, columns = 1024, 1600, 196
	product := NewProgram(func(in []*graph.Node) []*graph.Node { return []*graph.Node{graph.Einsum("nk,km->nm", in[0], in[1])} })
	ones := Shaped(slices.Repeat([]float32{1}, rows*inner), rows, inner)
	for value := range 12 {
		got := testkit.Must(product(ones, Shaped(slices.Repeat([]float32{float32(value)}, inner*columns), inner, columns)))[0][0]
		if got != float32(value*inner) {
			t.Fatalf("call %d gave %v, not %d", value, got, value*inner)
		}
	}
}
