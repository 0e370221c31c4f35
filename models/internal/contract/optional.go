package contract

import (
	"context"
	"errors"

	"github.com/lcnb-go/landcover/lcnb"
)

// A built-in [Predictor] implements those of these interfaces that apply to it.
type (
	// A CoarsePredictor may predict the coarse labels' own classes, which a rule then turns into the target's.
	CoarsePredictor interface {
		PredictsCoarseClasses() bool
	}

	// A FeaturePredictor can show what it computes for each pixel on the way to a class.
	FeaturePredictor interface {
		// PredictFeatures returns a lazy image whose fingerprint covers key, or [ErrNoFeatures].
		PredictFeatures(ctx context.Context, example Example, key string) (*lcnb.Image, error)
	}

	// A SeriesPredictor maps the dates of one place together.
	SeriesPredictor interface {
		// PredictSeries takes two or more examples in time order, and returns each one's probabilities in the target's
		// classes, on the grid of the first. It returns [ErrNoSeries] if this model has no way of its own.
		PredictSeries(ctx context.Context, examples []Example) ([]*lcnb.Probabilities, error)
	}
	// A BranchPredictor has networks for certain dates, and honours [Branch].
	BranchPredictor interface {
		// BranchDates lists those dates, in any order.
		BranchDates() []string
	}

	// A DependentPredictor runs code that is in neither its files nor its method's source, such as a user's network.
	DependentPredictor interface {
		// DependencyDigest changes when that code does.
		DependencyDigest() string
	}
)

// ErrNoFeatures is the error of a model that has no features to show.
var ErrNoFeatures = errors.New("it gives no features; one of fcn or clusters does")

// ErrNoSeries leaves a series to the framework.
var ErrNoSeries = errors.New("it maps each date alone")
