package dfc2018

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
	"github.com/lcnb-go/landcover/models/internal/topics"
)

const (
	// A document is a square of documentSide pixels, and there is one for each square of documentStep.
	documentSide, documentStep = 12, 4
	wordsOfASensor             = 48
)

// Topics describe a pixel's surroundings. Each pixel is a word of the cube and a word of the photograph: the nearest of
// some typical spectra. The words of a square of 12 pixels are a document, and multimodal LDA makes that a mixture of topics.
type Topics struct {
	// Words holds the typical spectra of each sensor, and Model each word's probability under each topic.
	Words [][][]float32 `json:"words"`
	Model [][]float64   `json:"model"`
}

// worded returns the optical sensors as one image, or LiDAR if there are none, and the number of bands of each.
func worded(s Sensors) (im *lcnb.Image, bands []int, err error) {
	sensors := []*lcnb.Image{s.Cube, s.Photo}
	if depth(sensors...) == 0 {
		sensors = []*lcnb.Image{s.Intensity, s.Height}
	}
	bands = slices.DeleteFunc([]int{depth(sensors[0]), depth(sensors[1])}, func(n int) bool { return n == 0 })
	im, err = stack(sensors...)
	return im, bands, err
}

// FitTopics learns from documents around labelled pixels. It does not read their classes.
func (m Second) FitTopics(ctx context.Context, scenes ...lcnb.Scene) (Topics, error) {
	m = m.resolved()
	if err := cmp.Or(fitting.CheckPreset(m.Preset), fitting.Within("topics", m.Topics, 1, 256)); err != nil {
		return Topics{}, err
	}
	var bands []int
	scenes, err := withSensors(ctx, scenes, func(s Sensors) (im *lcnb.Image, err error) {
		im, bands, err = worded(s)
		return im, err
	})
	if err != nil {
		return Topics{}, err
	}
	return remembered(ctx, fmt.Sprint("topics ", m.Topics, m.Seed), scenes, func() (t Topics, err error) {
		sample, err := gather(ctx, scenes, 1500, documentSide, m.Seed)
		if err != nil {
			return t, err
		}
		all, first, random := depth(scenes[0].Image), 0, rand.New(rand.NewPCG(uint64(m.Seed), 0))
		for _, n := range bands {
			var rows []float32
			for i := 0; i < len(sample.Pixels); i += all {
				// Every eleventh pixel is enough, but a tiny scene must give at least one.
				if pixel := sample.Pixels[i : i+all]; !chips.IsNoData(pixel) && (i/all%11 == 0 || rows == nil) {
					rows = append(rows, pixel[first:first+n]...)
				}
			}
			words := kmeans.Seed(rows, n, wordsOfASensor, random)
			if _, err := words.Fit(ctx, rows, 15); err != nil {
				return t, err
			}
			t.Words, first = append(t.Words, words), first+n
		}
		words, documents := t.wordsOf(sample.Pixels, all), make([][]float64, sample.Count)
		for i := range documents {
			documents[i] = t.count(nil, words[i*len(words)/sample.Count:(i+1)*len(words)/sample.Count])
		}
		t.Model, err = topics.Fit(ctx, documents, slices.Repeat([]int{wordsOfASensor}, len(bands)), m.Topics, 25, uint64(m.Seed))
		return t, err
	})
}

// wordsOf gives each pixel a word for each sensor, numbered through all of them, or -1 for nodata.
func (t Topics) wordsOf(pixels []float32, bands int) []int32 {
	words := slices.Repeat([]int32{-1}, len(pixels)/bands*len(t.Words))
	parallel.Spans(len(pixels)/bands, 4096, func(from, to int) {
		for i := from; i < to; i++ {
			pixel, before := pixels[i*bands:(i+1)*bands], 0
			for sensor := 0; sensor < len(t.Words) && !chips.IsNoData(pixels[i*bands:]); sensor++ {
				typical := kmeans.Centres(t.Words[sensor])
				words[i*len(t.Words)+sensor] = int32(before + typical.Nearest(pixel[:len(typical[0])]))
				pixel, before = pixel[len(typical[0]):], before+len(typical)
			}
		}
	})
	return words
}

func (t Topics) count(document []float64, words []int32) []float64 {
	if document == nil {
		document = make([]float64, wordsOfASensor*len(t.Words))
	}
	for _, word := range words {
		if word >= 0 {
			document[word]++
		}
	}
	return document
}

func (t Topics) validate(bands []int) error {
	fits := len(t.Words) == len(bands)
	for i := 0; fits && i < len(bands); i++ {
		fits = len(t.Words[i]) == wordsOfASensor && !slices.ContainsFunc(t.Words[i], func(word []float32) bool { return len(word) != bands[i] })
	}
	if !fits {
		return errors.New("the topics were learnt from other sensors; does the scene lack a layer, such as the photograph?")
	}
	return topics.Model(t.Model).Validate(wordsOfASensor * len(bands))
}

// Of returns each pixel's share of each topic, which it remembers.
func (t Topics) Of(ctx context.Context, s Sensors) (*lcnb.Image, error) {
	im, bands, err := worded(s)
	if err = cmp.Or(err, t.validate(bands)); err != nil {
		return nil, err
	}
	id, err := im.Fingerprint()
	if err != nil {
		return nil, err
	}
	var names []string
	for k := range t.Model[0] {
		names = append(names, fmt.Sprint("topic ", k+1))
	}
	const margin = (documentSide - documentStep) / 2
	mixtures, err := lcnb.ComputeImage(im.Grid(), names, cache.Key(sourceVersion(), fmt.Sprint(t), id), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		cells := image.Rectangle{Min: win.Min.Div(documentStep), Max: win.Max.Add(image.Pt(documentStep-1, documentStep-1)).Div(documentStep)}
		pixels, err := im.Read(image.Rectangle{Min: cells.Min.Mul(documentStep), Max: cells.Max.Mul(documentStep)}.Inset(-margin))
		if err != nil {
			return nil, err
		}
		words, out := t.wordsOf(pixels.Pix, pixels.Depth), lcnb.NewBlock(win, len(names), float32(math.NaN()))
		parallel.For(cells.Dx()*cells.Dy(), func(i int) {
			corner := image.Pt(i%cells.Dx(), i/cells.Dx()).Mul(documentStep)
			var document []float64
			for dy := range documentSide {
				document = t.count(document, words[((corner.Y+dy)*pixels.Rect.Dx()+corner.X)*len(bands):][:documentSide*len(bands)])
			}
			cell := lcnb.NewBlock[float32](image.Rect(0, 0, documentStep, documentStep).Add(corner).Add(cells.Min.Mul(documentStep)), len(names), 0)
			for j, mixture := 0, topics.Model(t.Model).Mixture(document); j < len(cell.Pix); j++ {
				cell.Pix[j] = float32(mixture[j%len(names)])
			}
			out.Paste(cell)
		})
		return out, nil
	})
	if err != nil {
		return nil, err
	}
	lineage.Set(mixtures, lineage.Derive("topics", lineage.Of(im)))
	return mixtures.Named("topics").Remember(ctx, "Finding topics")
}
