package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

const (
	// Default budgets, in bytes added to a notebook.
	onePanelBudget, manyPanelsBudget = 550_000, 750_000
	// savedBudget is for a file of its own, which bloats nothing else.
	savedBudget    = 5_000_000
	smallestBudget = 50_000

	defaultWidth = 900
	maxPanels    = 100
	gap          = 10
)

// A Figure is panels in rows, with one legend. In the viewer, panels on the same grid
// pan and zoom together.
type Figure struct {
	title   string
	panels  []Panel
	columns int
	window  *image.Rectangle
	width   int
	budget  int
	static  bool
	// dates makes it a slider. Its panels are then each date's in turn, and columns is how many a date has.
	dates []string
	// ofMultiples frames each panel, which may be all cloud, and draws a shared colour bar once in a row.
	ofMultiples bool
}

// Row lays panels side by side, and wraps if there are more than four.
func Row(panels ...Panel) Figure {
	rows := max(1, (len(panels)+3)/4)
	return Grid(max(1, (len(panels)+rows-1)/rows), panels...)
}

// Grid lays panels out in rows of so many columns.
func Grid(columns int, panels ...Panel) Figure {
	return Figure{panels: slices.Clone(panels), columns: columns}
}

// Swipe shows two panels of one place in one frame, with a divider to drag between them.
func Swipe(left, right Panel) Figure {
	both := left.With(right)
	both.title, both.divide = left.title+"  |  "+right.title, len(left.layers)
	return Row(both)
}

// Gallery shows a data set: the panels that draw makes of each scene. With a nil draw,
// that is the image and whichever labels and truth the scene has. Of more than 24
// scenes, it takes 24 evenly spaced.
func Gallery(scenes []lcnb.Scene, draw func(lcnb.Scene) []Panel) Figure {
	if draw == nil {
		draw = scenePanels
	}
	var f Figure
	each := 1
	for i := range min(len(scenes), 24) {
		panels := draw(scenes[sampleAt(i, min(len(scenes), 24), len(scenes))])
		f.panels, each = append(f.panels, panels...), max(each, len(panels))
	}
	// Rows hold whole scenes: four panels, or six in a long gallery.
	widest := 4
	if len(f.panels) > 16 {
		widest = 6
	}
	f.columns = max(1, widest/each) * each
	if len(scenes) > 24 {
		f.title = fmt.Sprintf("24 of %d scenes", len(scenes))
	}
	return f
}

// scenePanels puts each layer on the image's grid, so that all show the same ground.
func scenePanels(scene lcnb.Scene) []Panel {
	panels := []Panel{Image(scene.Image)}
	for _, m := range []lcnb.Map{scene.Labels, scene.Truth} {
		if !isNil(m) && scene.Image != nil {
			panels = append(panels, Labels(m).changeTop(func(l *layer) error { l.grid = scene.Image.Grid(); return nil }))
		}
	}
	return panels
}

// Titled sets a title above all the panels.
func (f Figure) Titled(title string) Figure { f.title = title; return f }

// Window shows only these pixels of each panel's grid, and so in more detail.
func (f Figure) Window(window image.Rectangle) Figure { f.window = &window; return f }

// Width sets the figure's width in pixels. The default is 900, or less for one panel.
func (f Figure) Width(pixels int) Figure { f.width = pixels; return f }

// Budget sets how many bytes the figure may take, which decides how much detail its
// viewer holds. In a notebook the default is 550 kB, or 750 kB for several panels, and
// in a file of its own 5 MB.
func (f Figure) Budget(bytes int) Figure { f.budget = bytes; return f }

// Static leaves out the viewer, which takes about half of a figure's bytes.
func (f Figure) Static() Figure { f.static = true; return f }

func (f Figure) String() string {
	var titles []string
	for _, panel := range f.panels {
		titles = append(titles, panel.title)
	}
	if n := len(f.dates); n > 1 {
		titles = []string{fmt.Sprintf("%d dates from %s to %s", n, f.dates[0], f.dates[n-1])}
	}
	return cmp.Or(f.title, "Figure") + ": " + strings.Join(titles, "; ")
}

// Save writes the figure as a .png file, or as one .html file that needs no network.
func (f Figure) Save(path string) error {
	extension := strings.ToLower(filepath.Ext(path))
	if extension != ".png" && extension != ".html" {
		return fmt.Errorf("%s: a figure is saved as .png or .html", path)
	}
	if err := f.sources().Guard(path); err != nil {
		return err
	}
	f.static = f.static || extension == ".png"
	budget := savedBudget
	if extension == ".png" {
		budget = math.MaxInt32
	}
	r, err := f.render(budget)
	if err != nil {
		return err
	}
	if extension == ".png" {
		return atomicfile.WriteBytes(paths.Expand(path), r.png)
	}
	return atomicfile.WriteBytes(paths.Expand(path), []byte(page(f.String(), pngTag(r.png, f.String())+r.viewer)))
}

func (f Figure) sources() *lineage.Sources {
	var all []*lineage.Sources
	for _, panel := range f.panels {
		for _, l := range panel.layers {
			all = append(all, l.sources)
		}
	}
	return lineage.SourcesOf(all)
}

// A rendering is a figure's static picture, and the HTML of the viewer that replaces it.
type rendering struct {
	png    []byte
	viewer string
}

func (f Figure) render(defaultBudget int) (rendering, error) {
	budget := cmp.Or(f.budget, defaultBudget)
	if budget < smallestBudget {
		return rendering{}, fmt.Errorf("a figure's budget must be at least %d bytes, not %d", smallestBudget, budget)
	}
	frames, err := f.frames()
	if err != nil {
		return rendering{}, err
	}
	share := budget / 2
	sheet, cells := f, frames
	if f.dates != nil {
		if sheet, cells, err = f.multiples(frames); err != nil {
			return rendering{}, err
		}
		if len(cells) < len(frames) { // The viewer has more to hold.
			share = budget / 4
		}
	}
	if f.static {
		share = budget - 1000
	}
	// Base64 makes four bytes of three.
	png, size, err := sheet.poster(cells, share/4*3)
	if err != nil || f.static {
		return rendering{png: png}, err
	}
	viewer, err := f.viewer(frames, size, budget-len(png)*4/3)
	if err == nil && f.dates != nil && len(png)*4/3+len(viewer) > budget {
		err = fmt.Errorf("a slider of %d dates does not fit in %d bytes; raise its Budget, or show fewer dates", len(f.dates), budget)
	}
	return rendering{png, viewer}, err
}

// A frame is a panel with its view and its colours settled.
type frame struct {
	Panel
	view
	painters []*painter // Nil for a layer of classes.
	metres   float64    // The width of a pixel of the grid, or 0 if unknown.
	aspect   float64    // Height over width on the ground.
}

func (f Figure) frames() ([]frame, error) {
	switch {
	case len(f.panels) == 0:
		return nil, errors.New("a figure has no panels")
	case len(f.panels) > maxPanels && f.dates == nil:
		return nil, fmt.Errorf("a figure has %d panels, and can hold %d", len(f.panels), maxPanels)
	case f.columns < 1 || f.columns > 12:
		return nil, fmt.Errorf("a figure has %d columns, and needs 1 to 12", f.columns)
	case f.width != 0 && (f.width < 60*f.columnCount() || f.width > 4000):
		return nil, fmt.Errorf("this figure's width must be from %d to 4000 px, not %d", 60*f.columnCount(), f.width)
	}
	frames := make([]frame, len(f.panels))
	for i, panel := range f.panels {
		var err error
		if frames[i], err = f.frameOf(panel); err != nil {
			return nil, err
		}
	}
	if f.dates != nil {
		return frames, f.shareStretches(frames)
	}
	return frames, nil
}

func (f Figure) columnCount() int { return min(f.columns, len(f.panels)) }

func (f Figure) frameOf(panel Panel) (frame, error) {
	if err := panel.check(); err != nil {
		return frame{}, err
	}
	grid := panel.layers[0].grid
	fr := frame{Panel: panel, view: view{grid: grid, window: grid.Bounds()}}
	if f.window != nil {
		if fr.window = f.window.Intersect(grid.Bounds()); fr.window.Empty() {
			return frame{}, fmt.Errorf("%s: the window %v misses its %d x %d px", panel.title, *f.window, grid.Width, grid.Height)
		}
	}
	fr.view = fr.northUp()
	fr.aspect = float64(fr.window.Dy()) / float64(fr.window.Dx())
	if width, height, err := grid.Window(fr.window).PixelSize(); err == nil {
		// A percent or so of difference is the projection's, and not worth resampling for.
		if fr.metres = width; math.Abs(height/width-1) > 0.02 {
			fr.aspect *= height / width
		}
	}
	for _, l := range panel.layers {
		var p *painter
		if l.values != nil {
			var err error
			if p, err = l.values.painter(fr.view); err != nil {
				return frame{}, err
			}
		}
		fr.painters = append(fr.painters, p)
	}
	return fr, nil
}

// northUp turns over a view whose rows run from south to north.
func (v view) northUp() view {
	t := &v.grid.Transform
	if t[5] > 0 && t[2] == 0 && t[4] == 0 && v.grid.CRS != "" {
		t[3], t[5] = t[3]+float64(v.grid.Height)*t[5], -t[5]
		v.window.Min.Y, v.window.Max.Y = v.grid.Height-v.window.Max.Y, v.grid.Height-v.window.Min.Y
	}
	return v
}

// overlaid reports whether a layer lies over another, and not at the bottom of its side.
func (fr frame) overlaid(layer int) bool { return layer != 0 && layer != fr.divide }

// panelWidth gives every panel the same width, narrowed so that none is too tall.
func (f Figure) panelWidth(frames []frame) int {
	columns := f.columnCount()
	width := (cmp.Or(f.width, defaultWidth) - (columns-1)*gap) / columns
	if f.width != 0 {
		return width
	}
	const tallest = 600
	for _, fr := range frames {
		width = min(width, max(160, int(tallest/fr.aspect)))
	}
	return width
}

// sized returns the view that fills a width, or a part of it if the frame is very tall.
func (fr frame) sized(width int) view {
	at := fr.view
	at.size = within(image.Pt(width, max(1, int(float64(width)*fr.aspect+0.5))), 4*width)
	return at
}
