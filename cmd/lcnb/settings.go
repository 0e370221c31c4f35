package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/models"
	_ "github.com/lcnb-go/landcover/models/dfc2018" // These register the winners' methods.
	_ "github.com/lcnb-go/landcover/models/dfc2020"
	_ "github.com/lcnb-go/landcover/models/dfc2021"
)

var methodSummaries = map[string]string{
	"auto":           "clusters of colour and texture, classed by the coarse labels; the default",
	"qr":             "a small FCN trained by the QR loss against the coarse labels' prior",
	"rq":             "the same by the RQ loss",
	"lsr":            "the same by the loss of label super-resolution",
	"coarse":         "the coarse labels themselves; between two dates, DFC2021's NLCD difference",
	"fcn":            "DFC2021's five-layer fully convolutional network",
	"unet":           "DFC2021's U-Net with a ResNet-18 encoder",
	"skipfcn":        "the FCN with batch normalisation and skip connections; Siamese with paired=true",
	"hrnet":          "HRNetV2, by default a very small one",
	"deeplab":        "DeepLabv3 on a ResNet, by default a very small one",
	"kmeans":         "k-means on the bands, with clusters matched to classes",
	"forest":         "a random forest on the bands",
	"clusters":       "colour clusters and bags of them, fitted to the coarse labels' prior by EM",
	"epitome":        "a small image of typical patches, labelled by EM",
	"dfc2020-track1": "DFC2020's first place in Track 1: clusters, an epitome and a smoothing network",
	"dfc2020-track2": "DFC2020's first place in Track 2: mended labels, 36 features, forty forests",
	"fusion-fcn":     "DFC2018's three-branch network on a cube, LiDAR and a photograph",
	"hs-fcn":         "that network on the cube alone",
	"lidar-fcn":      "that network on LiDAR alone",
	"dfc2018-first":  "DFC2018's first place: Fusion-FCN and seven rules",
	"dfc2018-second": "DFC2018's second place: topics, two networks, and a detector for each hard class",
	"deeplab-refine": "DeepLabv3+ with filtered radar and label refinement",
	"deeplabv3plus":  "DeepLabv3+ on a ResNet, by default a very small one",
	"dfc2021-first":  "DFC2021's first place: improved labels, three fused networks, cross-detection",
	"dfc2021-second": "DFC2021's second place: refined labels, pseudolabels, five FCNs, four clean-ups",
}

func methods(*flag.FlagSet) action {
	return func(_ context.Context, _ []string, out io.Writer) error {
		for _, method := range models.Methods() {
			fmt.Fprintf(out, "%-14s %s\n", method.Name(), methodSummaries[method.Name()])
			settings, err := settingsOf(models.WithDefaults(method))
			if err != nil {
				return err
			}
			var pairs []string
			for _, key := range slices.Sorted(maps.Keys(settings)) {
				pairs = append(pairs, key+"="+strings.TrimPrefix(string(settings[key]), "null"))
			}
			for line := range slices.Chunk(pairs, 5) {
				fmt.Fprintf(out, "%-14s   %s\n", "", strings.Join(line, " "))
			}
		}
		fmt.Fprintln(out, "\nChange a setting with \"lcnb fit --set KEY=VALUE\". Give class_weights as CODE:WEIGHT,CODE:WEIGHT.")
		return nil
	}
}

func settingsOf(method models.Method) (settings map[string]json.RawMessage, err error) {
	encoded, err := json.Marshal(method)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(encoded, &settings); err != nil {
		return nil, err
	}
	for group, value := range maps.Clone(settings) {
		var inner map[string]json.RawMessage
		// An object is a group of settings, but for the one of class weights.
		if json.Unmarshal(value, &inner) == nil && inner != nil && group != "class_weights" {
			delete(settings, group)
			for key, value := range inner {
				settings[group+"."+key] = value
			}
		}
	}
	return settings, nil
}

// withSetting applies KEY=VALUE. The key is a setting's name, in either its JSON or its Go spelling.
func withSetting(method models.Method, assignment string) (models.Method, error) {
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return nil, misuse("--set takes KEY=VALUE, not %q", assignment)
	}
	settings, err := settingsOf(method)
	if err != nil {
		return nil, err
	}
	bare := strings.NewReplacer("_", "", "-", "")
	names := slices.Sorted(maps.Keys(settings))
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(bare.Replace(name), bare.Replace(key)) })
	if i < 0 {
		return nil, misuse("%s has no setting %q; it has %s", method.Name(), key, cmp.Or(strings.Join(names, ", "), "none"))
	}
	changed := reflect.New(reflect.TypeOf(method))
	changed.Elem().Set(reflect.ValueOf(method))
	for _, encoded := range spellings(value) {
		for _, key := range slices.Backward(strings.Split(names[i], ".")) {
			encoded = fmt.Sprintf("{%q:%s}", key, encoded)
		}
		if json.Unmarshal([]byte(encoded), changed.Interface()) == nil {
			return changed.Elem().Interface().(models.Method), nil
		}
	}
	return nil, misuse("%q is not a value for %s's setting %s; \"lcnb methods\" shows the forms", value, method.Name(), names[i])
}

// spellings returns the JSON that a typed value may stand for.
func spellings(value string) []string {
	if number, err := strconv.ParseFloat(value, 64); err == nil {
		return []string{value, strconv.FormatFloat(number, 'f', -1, 64)}
	}
	if truth, err := strconv.ParseBool(value); err == nil {
		return []string{strconv.FormatBool(truth)}
	}
	table := map[string]float64{}
	for pair := range strings.SplitSeq(value, ",") {
		key, text, _ := strings.Cut(pair, ":")
		number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return []string{strconv.Quote(value)}
		}
		table[strings.TrimSpace(key)] = number
	}
	encoded, _ := json.Marshal(table) // NaN leaves it empty, which is then refused.
	return []string{string(encoded)}
}
