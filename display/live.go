package display

import (
	"fmt"
	"html"
	"image"
	"image/color"
	"slices"
	"strings"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/lcnb-go/landcover/display/internal/canvas"
)

// cell shows progress in a notebook. Tasks of one kind that follow each other share an
// output, so that a fit of many networks draws one chart.
type cell struct {
	id        string
	published int64 // The count of other outputs when this one was added.
	training  bool
	names     []string
	losses    [][]float64
	finished  int
	elapsed   time.Duration // Of the finished tasks.
}

func (c *cell) draw(s status) time.Duration {
	training := s.Preview != nil || len(s.Loss) > 0
	if c.id == "" || s.first && (training != c.training || c.published != published.Load()) {
		*c = cell{id: gonbui.UniqueId(), published: published.Load(), training: training}
	}
	caption := s.Task
	if s.Ended {
		caption = c.finish(s)
	}
	final := output{textType: caption}
	live := fmt.Sprintf(`<progress value="%.3f" style="vertical-align:middle"></progress> %s`, s.fraction(), html.EscapeString(s.String()))
	if training {
		if s.first || len(c.losses) == 0 {
			c.names, c.losses = append(c.names, strings.TrimPrefix(s.Task, "Training ")), append(c.losses, nil)
		}
		c.losses[len(c.losses)-1] = s.Loss
		if png, err := c.picture(s, caption); err == nil { // Else the text stands alone: a picture must not stop a fit.
			final = pictureOutput(png, caption)
			live = "<div>" + live + "</div>" + pngTag(png, s.Task)
		}
	}
	// The last state is plain, so that it shows wherever the notebook is published.
	if s.Ended {
		publish(c.id, final)
	} else {
		publish(c.id, output{htmlType: live, textType: s.String()})
	}
	return 500 * time.Millisecond
}

// finish sums up all the tasks that the output has shown.
func (c *cell) finish(s status) string {
	c.finished, c.elapsed = c.finished+1, c.elapsed+s.elapsed
	switch {
	case c.finished == 1 || s.Done < s.Total:
		return s.String()
	case c.training:
		return fmt.Sprintf("%d networks in %s", c.finished, duration(c.elapsed))
	}
	return fmt.Sprintf("%s, and %d more: done in %s", s.Task, c.finished-1, duration(c.elapsed))
}

// picture puts the loss curves beside the preview.
func (c *cell) picture(s status, title string) ([]byte, error) {
	const previewWidth, limit = 2*200 + gap, 70_000
	var preview image.Image
	var classColors []color.RGBA
	size := image.Pt(defaultWidth-previewWidth-2*gap, 260)
	if s.Preview != nil {
		if im, labels, err := s.Preview(); err == nil {
			figure := Row(Image(im).Titled("Part of the image"), Labels(labels).Titled(fmt.Sprint("Its map at step ", s.Done)))
			if frames, err := figure.frames(); err == nil {
				if composed, colors, err := figure.compose(frames, 200); err == nil {
					preview, classColors = composed, colors
				}
			}
		}
	}
	chart, err := lossChart(numbered(c.names), c.losses, s.Total).Titled(title).Size(size.X, size.Y).picture()
	if err != nil {
		return nil, err
	}
	parts := slices.DeleteFunc([]image.Image{chart, preview}, func(part image.Image) bool { return part == nil })
	return canvas.Stack(true, gap, parts...).SmallPNG(limit, slices.Concat(classColors, seriesColors)), nil
}

// numbered tells equal names apart by their order.
func numbered(names []string) []string {
	distinct := slices.Clone(names)
	for i, name := range names {
		if slices.Contains(names[:i], name) || slices.Contains(names[i+1:], name) {
			distinct[i] = fmt.Sprint(i+1, ". ", name)
		}
	}
	return distinct
}

func (c *cell) note(message string) { fmt.Println("note:", message) }
