package encoder

import (
	"cmp"
	"context"
	"errors"
	"os"

	"github.com/lcnb-go/landcover/models/internal/fitting"
)

const (
	// None is the setting for no encoder.
	None = "none"
	// Variable gives the default of a setting that names an encoder.
	Variable = "LCNB_ENCODER"
)

// Choose fills in a setting if it is empty, and makes sure that its weights are at hand. Only the default falls back
// on [None], with a note that names the method: an encoder that the user named must be there.
func Choose(ctx context.Context, setting, method string) (string, error) {
	if setting = cmp.Or(setting, os.Getenv(Variable)); setting == None {
		return None, nil
	}
	_, err := Open(ctx, setting)
	if setting == "" && errors.Is(err, ErrUnavailable) {
		fitting.Note(ctx, "%s uses colour and texture alone, which is less accurate, because %v; set encoder=%s to choose that", method, err, None)
		return None, nil
	}
	return cmp.Or(setting, Default), err
}
