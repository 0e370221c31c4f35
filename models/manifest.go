package models

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/imagenet"
)

// Manifest says how the model was made. If its file stores none, it has only the method, the
// settings, the seed and the citations.
func (m *Model) Manifest() (lcnb.Manifest, error) { return m.header.manifest() }

// ReadManifest is [Model.Manifest] for a saved model, even one of your own network or method.
func ReadManifest(path string) (lcnb.Manifest, error) {
	raw, err := readModelFile(path)
	if err != nil {
		return lcnb.Manifest{}, err
	}
	archive, err := openArchive(raw)
	if err != nil {
		return lcnb.Manifest{}, fmt.Errorf("%s: %w", path, err)
	}
	h, err := readHeader(archive)
	if err != nil {
		return lcnb.Manifest{}, fmt.Errorf("%s: %w", path, err)
	}
	return h.manifest()
}

func (h header) manifest() (m lcnb.Manifest, err error) {
	if h.Manifest == nil {
		fit, _ := h.fit()
		m = lcnb.Manifest{Format: lineage.Format, Fits: []lcnb.ManifestFit{fit}}
		if method, err := FindMethod(h.Method); err == nil {
			m.Citations = Describe(method).Citations
		}
	} else if m, err = lineage.Decode(h.Manifest); err != nil {
		return m, err
	}
	if h.Branch != nil {
		m.Steps = append(m.Steps, fmt.Sprintf("branch %q", *h.Branch))
	}
	return m, nil
}

var pretrainedSetting = regexp.MustCompile(`"pretrained":"(?:[^"\\]|\\.)+"`)

// fit returns what the header says of the fit, and the files of weights that its settings name.
func (h header) fit() (fit lcnb.ManifestFit, weights []lcnb.ManifestInput) {
	var seeded struct{ Seed *int64 }
	if json.Unmarshal(h.Settings, &seeded) == nil {
		fit.Seed = seeded.Seed
	}
	fit.Method = h.Method
	fit.Settings = pretrainedSetting.ReplaceAllFunc(h.Settings, func(setting []byte) []byte {
		key, value, _ := bytes.Cut(setting, []byte(":"))
		var source string
		_ = json.Unmarshal(value, &source) // The pattern matches a string.
		sum, err := imagenet.Identify(source)
		if sum == source {
			return setting // A name on the hub.
		}
		if err == nil {
			weights = append(weights, lcnb.ManifestInput{Role: "pretrained", Name: filepath.Base(source), Kind: lineage.File, SHA256: sum})
		}
		value, _ = json.Marshal(filepath.Base(source))
		return slices.Concat(key, []byte(":"), value)
	})
	return fit, weights
}

// fitManifest encodes the manifest of the fit that h describes.
func fitManifest(h header, method Method, task Task) (json.RawMessage, error) {
	watched := Task{Examples: slices.Clone(task.Examples), Unlabelled: task.Unlabelled}
	uses := make([]func() []*lineage.Origin, len(task.Examples))
	for i, example := range task.Examples {
		if task.Unlabelled { // Stand-in labels are no input.
			example.Labels = nil
		}
		if watched.Examples[i], uses[i] = watchExample(example); task.Unlabelled {
			watched.Examples[i].Labels = task.Examples[i].Labels
		}
	}
	for _, example := range task.WithoutLabels {
		example, used := watchExample(example)
		watched.WithoutLabels, uses = append(watched.WithoutLabels, example), append(uses, used)
	}
	code, err := method.Fingerprint(watched)
	if err != nil {
		return nil, err
	}
	description := Describe(method)
	methodVersion, err := codeVersion(description)
	if err != nil {
		return nil, err
	}
	fit, weights := h.fit()
	var origins []*lineage.Origin
	for i, example := range allExamples(task) {
		if origins = append(origins, lineage.Of(example.Image).As("image", false)); !task.Unlabelled && example.Labels != nil {
			origins = append(origins, lineage.Of(example.Labels).As("labels", false))
		}
		origins = append(origins, uses[i]()...)
	}
	origins = append(origins, inputsInSettings(description)...)
	origins = append(origins, lineage.Known(lcnb.Manifest{Inputs: weights}))
	encoderWeights, err := recordEncoder(method, &fit)
	if err != nil {
		return nil, err
	}
	all, err := lineage.Derive("", append(origins, encoderWeights...)...).Manifest()
	if err != nil {
		return nil, err
	}
	// The cache does not tell apart fits that differ in these steps alone.
	fit.Steps = slices.DeleteFunc(all.Steps, func(step string) bool { return step == lineage.Renamed || step == lineage.Remembered })
	fit.Inputs, fit.Versions = all.Inputs, software(description)
	maps.Copy(fit.Versions, lineage.Software())
	fit.Versions["method"] = version.Short(cache.Key(methodVersion, code))
	return json.Marshal(lineage.Merge("", lcnb.Manifest{Fits: []lcnb.ManifestFit{fit}, Citations: description.Citations}, lcnb.Manifest{Fits: all.Fits, Citations: all.Citations}))
}

var encoderSetting = regexp.MustCompile(`"encoder":"(?:[^"\\]|\\.)+"`)

// recordEncoder returns the origin of the weights of a method's encoder, if it has one, and keeps their folder's path out of the fit's settings.
func recordEncoder(method Method, fit *lcnb.ManifestFit) ([]*lineage.Origin, error) {
	m, ok := method.(interface {
		openEncoder() (*encoder.Encoder, error)
	})
	if !ok {
		return nil, nil
	}
	opened, err := m.openEncoder()
	if opened == nil {
		return nil, err
	}
	name, _ := json.Marshal(opened.Weights().Name) // A string always encodes.
	fit.Settings = encoderSetting.ReplaceAllLiteral(fit.Settings, append([]byte(`"encoder":`), name...))
	return []*lineage.Origin{opened.Origin()}, nil
}

// inputsInSettings returns the origins of the data that a method's settings hold.
func inputsInSettings(d Description) (origins []*lineage.Origin) {
	for _, given := range d.Start {
		if start, _ := given.(*Model); start != nil {
			input := lcnb.ManifestInput{Role: "start", Name: "a model of " + start.header.Method, Kind: lineage.Model, SHA256: start.digest}
			origins = append(origins, lineage.Known(lcnb.Manifest{Inputs: []lcnb.ManifestInput{input}}), lineage.Lazy(start.Manifest))
		}
	}
	for _, scene := range d.Fine {
		origins = append(origins, originsOfFine(scene)...)
	}
	return origins
}

func originsOfFine(scene lcnb.Scene) (origins []*lineage.Origin) {
	if scene.Truth != nil {
		origins = append(origins, lineage.Of(scene.Truth).As("fine labels", true))
	}
	if scene.Image != nil {
		origins = append(origins, lineage.Of(scene.Image).As("image of fine labels", true))
	}
	if scene.Labels != nil {
		origins = append(origins, lineage.Of(scene.Labels).As("labels", false))
	}
	return origins
}

// watchExample returns a copy of an example, and a function that lists the labels, layers and products whose
// fingerprints have been taken since. Those are the ones that a result depends on, since its cache key must cover them.
func watchExample(e Example) (Example, func() []*lineage.Origin) {
	var origins []*lineage.Origin
	var flags []*atomic.Bool
	watch := func(role string, original, copied lineage.Traced) {
		flag := new(atomic.Bool)
		origins, flags = append(origins, lineage.Of(original).As(role, false)), append(flags, flag)
		lineage.Set(copied, lineage.Of(original))
		lineage.Watch(copied, func() { flag.Store(true) })
	}
	if labels := e.Labels; labels != nil {
		e.Labels = labels.Named(labels.Name())
		watch("labels", labels, e.Labels)
	}
	e.Layers, e.Products = maps.Clone(e.Layers), maps.Clone(e.Products)
	for _, name := range slices.Sorted(maps.Keys(e.Layers)) {
		if layer := e.Layers[name]; layer != nil {
			e.Layers[name] = layer.Named(layer.Name())
			watch("layer "+name, layer, e.Layers[name])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.Products)) {
		if product := e.Products[name]; product != nil {
			e.Products[name] = product.Named(product.Name())
			watch("product "+name, product, e.Products[name])
		}
	}
	return e, func() (used []*lineage.Origin) {
		for i, flag := range flags {
			if flag.Load() {
				used = append(used, origins[i])
			}
		}
		return used
	}
}

// made returns the origin of a result: the model, the images that it was given, and the other inputs that it used.
func (m *Model) made(step string, others []*lineage.Origin, images ...*lcnb.Image) *lineage.Origin {
	origins := []*lineage.Origin{lineage.Lazy(func() (lcnb.Manifest, error) {
		manifest, err := m.Manifest()
		return lineage.Merge("", manifest, lcnb.Manifest{Versions: software(m.Describe())}), err
	})}
	for _, im := range images {
		origins = append(origins, lineage.Of(im).As("image", false))
	}
	return lineage.Derive(step+" by "+m.header.Method, append(origins, others...)...).From(m.sources())
}

// averageManifest encodes the manifest of an average.
func averageManifest(members []*Model) (json.RawMessage, error) {
	origins := make([]*lineage.Origin, len(members))
	for i, member := range members {
		origins[i] = lineage.Lazy(member.Manifest)
	}
	m, err := lineage.Derive(fmt.Sprintf("average of %d models", len(members)), origins...).Manifest()
	if err != nil {
		return nil, err
	}
	return json.Marshal(m)
}

// software returns the versions that a method adds to those of every result.
func software(d Description) map[string]string {
	versions := map[string]string{"lcnb/models": version.Short(frameworkVersion())}
	if d.Engine {
		versions["gomlx"], versions["engine"] = version.Module("github.com/gomlx/gomlx"), engineVersion()
	}
	maps.DeleteFunc(versions, func(_, v string) bool { return v == "" })
	return versions
}

// engineVersion is the plugin's checksum, which can be had without loading it.
var engineVersion = sync.OnceValue(func() string {
	path, err := engine.Plugin()
	if err != nil {
		return ""
	}
	sum, _ := cache.Checksum(path) // If it cannot be read, it is not known.
	return version.Short(sum)
})
