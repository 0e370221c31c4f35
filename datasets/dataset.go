package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// A Dataset is a contest's files as they were found. Its methods return changed copies.
type Dataset struct {
	layout  *layout
	index   *index
	sensors []string
	slots   []slot // In the order of tiles, then dates.
}

// A slot is a scene that has not been opened.
type slot struct {
	tile *tile
	date int
}

// OpenDataset finds the files of "dfc2018", "dfc2020", "sen12ms" or "dfc2021" in
// folders or zips, however those were renamed or nested. It goes by the files' names,
// reads no pixels, and leaves out maps and submissions that this library wrote.
// Print the result to see what it found.
func OpenDataset(name string, paths ...string) (*Dataset, error) {
	l, err := findLayout(name)
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("give the folder or the zip that holds %s", l.Name)
	}
	ix, err := newIndex(l, paths)
	if err != nil {
		return nil, fmt.Errorf("%w; %s is to be had from %s", err, l.Name, l.Source)
	}
	d := &Dataset{layout: l, index: ix, sensors: l.mainSensors[:1]}
	if len(ix.tiles) == 0 {
		return nil, d.missing(&tile{}, d.needs(0)[0], "holds no file of "+l.Name)
	}
	for _, t := range ix.tiles {
		for date := range l.dates {
			d.slots = append(d.slots, slot{t, date})
		}
	}
	d.sensors = d.likeliestSensors()
	return d, nil
}

// likeliestSensors takes the usual ones that most tiles have, or else the commonest.
func (d *Dataset) likeliestSensors() (sensors []string) {
	counts := map[string]int{}
	for _, sensor := range d.layout.mainSensors {
		one := *d
		one.sensors = []string{sensor}
		counts[sensor] = len(one.where(one.hasImage).slots)
	}
	commonest := slices.MaxFunc(d.layout.mainSensors, func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })
	for _, sensor := range d.layout.mainSensors[:d.layout.usual] {
		if 2*counts[sensor] > counts[commonest] {
			sensors = append(sensors, sensor)
		}
	}
	if sensors == nil {
		return []string{commonest}
	}
	return sensors
}

// Info declares the data set's bands, classes, citation and terms.
func (d *Dataset) Info() Info { return d.layout.Info }

// Tiles names the tiles or patches, in order.
func (d *Dataset) Tiles() []string {
	var names []string
	for _, s := range d.slots {
		names = append(names, s.tile.name)
	}
	return slices.Compact(names)
}

// Files lists every file that was found of the data set, whatever the split.
func (d *Dataset) Files() (files []string) {
	for _, t := range d.index.tiles {
		files = append(files, t.paths()...)
	}
	return files
}

func (t *tile) paths() (paths []string) {
	for _, file := range t.files {
		paths = append(paths, file.path)
	}
	return paths
}

// WithSensors chooses which sensors are stacked into each scene's image. The default is
// s2 and s1 for Sentinel, and hsi and lidar for DFC2018, or whichever of them is there.
func (d *Dataset) WithSensors(sensors ...string) (*Dataset, error) {
	changed := *d
	changed.sensors = nil
	for _, sensor := range sensors {
		sensor = strings.ToLower(strings.TrimSpace(sensor))
		if !slices.Contains(d.layout.mainSensors, sensor) || slices.Contains(changed.sensors, sensor) {
			break
		}
		changed.sensors = append(changed.sensors, sensor)
	}
	if len(sensors) == 0 || len(changed.sensors) < len(sensors) {
		return nil, fmt.Errorf("%s's image is made of %s, each at most once, not of %q", d.layout.Name, strings.Join(d.layout.mainSensors, ", "), sensors)
	}
	return &changed, nil
}

// Labelled leaves out the scenes that have no labels to learn from. It fails if none has.
func (d *Dataset) Labelled() (*Dataset, error) {
	labelsOf := func(s slot) string { return d.layout.dates[s.date].labels }
	labelled := d.where(func(s slot) bool { return s.tile.path(labelsOf(s)) != "" })
	if first := d.slots[0]; len(labelled.slots) == 0 {
		return nil, d.missing(first.tile, labelsOf(first), "has no labels, the layer "+labelsOf(first))
	}
	return labelled, nil
}

func (d *Dataset) where(keep func(slot) bool) *Dataset {
	subset := *d
	subset.slots = nil
	for _, s := range d.slots {
		if keep(s) {
			subset.slots = append(subset.slots, s)
		}
	}
	return &subset
}

// needs lists the layers of a scene's image.
func (d *Dataset) needs(date int) (layers []string) {
	for _, sensor := range d.sensors {
		layers = append(layers, d.layout.layersOf(sensor, d.layout.dates[date])...)
	}
	return layers
}

func (d *Dataset) hasImage(s slot) bool { return d.lacking(s) == "" }

func (d *Dataset) lacking(s slot) string {
	for _, layer := range d.needs(s.date) {
		if !s.tile.has(layer) {
			return layer
		}
	}
	return ""
}

// A Listing is a scene that has yet to be opened, so that a bad one need not stop the rest.
type Listing struct {
	Tile, Date string
	Files      []string // Those of the scene, its image first, or for a data set those of its whole tile.
	Open       func() (lcnb.Scene, error)
}

// List is [Dataset.Scenes] without opening them.
func (d *Dataset) List(ctx context.Context) (listings []Listing, err error) {
	complete := d.where(d.hasImage).slots
	if i := slices.IndexFunc(d.slots, func(s slot) bool { return !d.hasImage(s) }); i >= 0 {
		first, layer := d.slots[i].tile, d.lacking(d.slots[i])
		if len(complete) == 0 {
			return nil, d.missing(first, layer, "has no layer "+layer)
		}
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("leaving out %d of %d scenes that lack a layer, such as %s",
			len(d.slots)-len(complete), len(d.slots), d.layout.example(first.name, layer)))
	}
	for _, s := range complete {
		listings = append(listings, Listing{s.tile.name, d.layout.dates[s.date].name, s.tile.paths(), func() (lcnb.Scene, error) { return d.open(s) }})
	}
	return listings, nil
}

// Scenes opens every scene, by reading its files' headers. It leaves out, with a note,
// those that lack a layer of the image, and fails if all do.
func (d *Dataset) Scenes(ctx context.Context) ([]lcnb.Scene, error) {
	complete, err := d.List(ctx)
	if err != nil {
		return nil, err
	}
	progress := lcnb.Progress{Task: "Opening " + d.layout.Name, Total: len(complete)}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(ctx).Progress(progress)
	}()
	scenes := make([]lcnb.Scene, len(complete))
	for i, s := range complete {
		lcnb.ReporterOf(ctx).Progress(progress)
		if scenes[i], err = s.Open(); cmp.Or(err, ctx.Err()) != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		progress.Done++
	}
	return scenes, nil
}

// Pairs is [Dataset.Scenes] for DFC2021, with the two dates of each tile together.
func (d *Dataset) Pairs(ctx context.Context) ([]lcnb.Pair, error) {
	if len(d.layout.dates) != 2 {
		return nil, fmt.Errorf("%s has one date, so it has no pairs", d.layout.Name)
	}
	scenes, err := d.Scenes(ctx)
	if err != nil {
		return nil, err
	}
	pairs := lcnb.Pairs(scenes)
	if first := d.index.byName[scenes[0].Tile]; len(pairs) == 0 {
		if layer := cmp.Or(d.lacking(slot{first, 0}), d.lacking(slot{first, 1})); layer != "" {
			return nil, d.missing(first, layer, "has no layer "+layer)
		}
		return nil, errors.New("the split holds one date of each tile, and a pair needs both")
	}
	return pairs, nil
}

func (d *Dataset) open(s slot) (scene lcnb.Scene, err error) {
	date := d.layout.dates[s.date]
	scene.Tile, scene.Date = s.tile.name, date.name
	if err := d.layout.open(d, s.tile, date, &scene); err != nil {
		return lcnb.Scene{}, err
	}
	if path := s.tile.path(date.labels); path != "" {
		if scene.Labels, err = d.layout.labelOptions.OpenLabels(path, d.layout.Scheme); err != nil {
			return lcnb.Scene{}, err
		}
	}
	if path := s.tile.path(date.truth); path != "" {
		if scene.Truth, err = lcnb.OpenTruth(path, d.layout.TruthScheme); err != nil {
			return lcnb.Scene{}, err
		}
	}
	if len(d.index.generated) == 0 {
		cited := lineage.Known(lcnb.Manifest{Citations: []string{d.layout.Citation}})
		lineage.Set(scene.Image, lineage.Derive("", lineage.Of(scene.Image), cited))
	}
	return scene, nil
}

// Image opens any one layer of imagery of a tile, such as "landsat-2015", on its own grid.
func (d *Dataset) Image(tile, layer string) (*lcnb.Image, error) {
	t := d.index.byName[tile]
	if t == nil {
		return nil, fmt.Errorf("%s: has no tile %q; its first is %q", d.place(), tile, d.index.tiles[0].name)
	}
	if !t.has(layer) {
		return nil, d.missing(t, layer, "has no layer "+layer)
	}
	return d.layout.image(t, layer)
}

// A layer may come in parts or versions, named "layer/part".
func (t *tile) has(layer string) bool {
	return slices.ContainsFunc(t.files, func(f layerFile) bool {
		whole, _, _ := strings.Cut(f.layer, "/")
		return whole == layer
	})
}

func (d *Dataset) place() string { return strings.Join(d.index.roots, ", ") }

// missing says where a layer was looked for, and where it is to be had.
func (d *Dataset) missing(t *tile, layer, problem string) error {
	message := fmt.Sprintf("%s: %s: looked in every folder and zip there for a file such as %s", d.place(), problem, d.layout.example(t.name, layer))
	if found := d.layerCounts(); found != "" {
		message += ", and found only " + found
	}
	for _, why := range d.index.unread[:min(3, len(d.index.unread))] {
		message += "; " + why
	}
	return fmt.Errorf("%s; the data is to be had from %s", message, d.layout.Source)
}

func (d *Dataset) layerCounts() string {
	counts := map[string]int{}
	for _, name := range d.Tiles() {
		for _, file := range d.index.byName[name].files {
			whole, _, _ := strings.Cut(file.layer, "/")
			counts[whole]++
		}
	}
	var parts []string
	for _, layer := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%s (%d)", layer, counts[layer]))
	}
	return strings.Join(parts, ", ")
}

// String describes what was found.
func (d *Dataset) String() string {
	tiles := d.Tiles()
	title := fmt.Sprintf("%s in %s", d.layout.Name, d.place())
	if len(d.index.generated) > 0 {
		title = fmt.Sprintf("Generated scenes, in the layout of %s; not the contest's data", d.layout.Name)
	}
	named := "1, named " + tiles[0]
	if len(tiles) > 1 {
		named = fmt.Sprintf("%d, from %s to %s", len(tiles), tiles[0], tiles[len(tiles)-1])
	}
	lines := []string{
		title, "  Tiles:  " + named, "  Files:  " + d.layerCounts(),
		fmt.Sprintf("  Scenes: %d, with images of %s", len(d.where(d.hasImage).slots), strings.Join(d.sensors, " + ")),
	}
	if lacking := len(d.where(func(s slot) bool { return !d.hasImage(s) }).slots); lacking > 0 {
		lines[3] += fmt.Sprintf("; %d more lack a layer of that", lacking)
	}
	for _, why := range d.index.unread {
		lines = append(lines, "  Unread: "+why)
	}
	return strings.Join(lines, "\n")
}
