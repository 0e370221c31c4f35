package nets_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)

func ExampleNet() {
	mine := func(scope *model.Scope, images *graph.Node, size nets.Size) *graph.Node {
		hidden := activation.Relu(nets.Conv(scope.In("hidden"), images, 8, 3))
		return nets.Conv(scope.In("head"), hidden, size.Classes, 1)
	}
	ctx := context.Background()
	pair := must.M1(datasets.MSD{Seed: 1, Size: 128}.Pair(ctx))
	fitted := must.M1(models.Fit(ctx, models.Network{Net: mine, Training: models.Training{Steps: 2}}, pair.Before))
	fmt.Println(fitted.Parameters())
	// Output: 440
}

func TestMain(m *testing.M) { testkit.Main(m) }
