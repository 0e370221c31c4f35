package main

import (
	"encoding/json"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func (b bench) scene() lcnb.Scene {
	return must.M1(datasets.MSD{Seed: 1, Size: 512}.Pair(b.ctx)).Before
}

func (b bench) fcn(width int) *models.Model {
	return must.M1(models.Fit(b.ctx, models.FCN{Steps: 60, Width: width}, b.scene()))
}

func (b bench) window() []line {
	scene := b.scene()
	whole := scene.Image.Grid().Bounds()
	scene.Image = must.M1(lcnb.NewImage(scene.Image.Grid(), scene.Image.Bands(), must.M1(scene.Image.Read(whole)).Pix))
	p := must.M1(b.fcn(64).StreamUnmapped(b.ctx, scene))
	ours, peer := inTurn(3, func(int) float64 {
		var laps []float64
		for range 9 {
			start := time.Now()
			must.M1(p.Read(image.Rect(0, 0, 512, 512)))
			laps = append(laps, time.Since(start).Seconds())
		}
		return median(laps)
	}, func(int) float64 { return b.python("networks.py", "predict").number("seconds") })
	return []line{{"Running the FCN on a 512 px window", "ms", 1e3 * ours, 1e3 * peer, "PyTorch"}}
}

func (b bench) tile() []line {
	tile := b.mosaic("tile.tif", tileSide, tileSide, 0)
	ours := b.predict(64, "--image", tile, "--out", b.path("ours.tif"))
	fmt.Fprintf(os.Stderr, "Our tile took %.0f MB\n", ours.megabytes)
	return []line{{"Mapping a 3880 px tile, from file to file", "s", ours.seconds, b.python("networks.py", "tile", tile, b.path("peer.tif")).number("seconds"), "PyTorch"}}
}

// A stopwatch times each step of a fit, sampling and checkpoints included.
type stopwatch struct {
	last time.Time
	laps []float64
}

func (s *stopwatch) Note(string) {}

func (s *stopwatch) Progress(p lcnb.Progress) {
	if len(p.Loss) > 1 && !p.Ended {
		s.laps = append(s.laps, time.Since(s.last).Seconds())
	}
	s.last = time.Now()
}

func (b bench) training() (lines []line) {
	const steps = 30
	for _, method := range []func(seed int64) models.Method{
		func(seed int64) models.Method { return models.FCN{Steps: steps, Seed: seed} },
		func(seed int64) models.Method { return models.UNet{Steps: steps, Seed: seed} },
	} {
		name, parameters := method(0).Name(), 0
		ours, peer := inTurn(3, func(round int) float64 {
			watch := new(stopwatch)
			parameters = must.M1(models.Fit(lcnb.WithReporter(b.ctx, watch), method(int64(round)), b.scene())).Parameters()
			return median(watch.laps)
		}, func(int) float64 {
			u := b.python("networks.py", "train", name, fmt.Sprint(steps))
			if theirs := int(u.number("parameters")); theirs != parameters {
				panic(fmt.Sprintf("our %s has %d parameters, and the peer's %d", name, parameters, theirs))
			}
			return u.number("seconds")
		})
		lines = append(lines, line{"One training step of `" + name + "`, on 16,384 pixels", "ms", 1e3 * ours, 1e3 * peer, "PyTorch"})
	}
	return lines
}

// race takes a light fit of the default method, as the peer too stops once it is good enough.
func (b bench) race() []line {
	folder := filepath.Join(os.Getenv("LCNB_DATA"), "chesapeake-wv")
	list, truths := filepath.Join(folder, "val-2014.csv"), filepath.Join(folder, "val/*_lc-2014.tif")
	peerList, peerShares := b.decoded(list)
	ours, peer := inTurn(3, func(round int) float64 {
		model, maps := b.path(fmt.Sprint("race", round, ".lcnb")), b.path(fmt.Sprint("race", round))
		fit := b.lcnb("fit", "--scenes", list, "--scheme", "nlcd", "--seed", fmt.Sprint(round), "--set", "encoder=none", "--set", "restarts=1", "--set", "samples=20000", "--out", model)
		predict := b.lcnb("predict", "--model", model, "--scenes", list, "--out", maps)
		if accuracy := b.lcnb("score", "--pred", maps, "--truth", truths, "--truth-scheme", "chesapeake", "--json").number("overall_accuracy"); accuracy < 0.90 {
			panic(fmt.Sprint("our accuracy is only ", accuracy))
		}
		return fit.seconds + predict.seconds
	}, func(round int) float64 {
		u := b.python("networks.py", "race", peerList, peerShares, fmt.Sprint(round))
		fmt.Fprintf(os.Stderr, "The peer's race: %s", u.output)
		return u.seconds - u.number("uncounted")
	})
	return []line{{"Fitting and mapping to an accuracy of 0.90", "s", ours, peer, "The FCN in PyTorch"}}
}

// decoded does the peer's chores beforehand: it aligns the labels, numbers their classes from 0, and writes out the shares.
func (b bench) decoded(list string) (scenes, shares string) {
	rows := "image,labels,truth\n"
	for i, scene := range must.M1(datasets.ReadList(list, lcnb.NLCD)) {
		grid, labels, truth := scene.Image.Grid(), b.path(fmt.Sprint("labels", i, ".tif")), b.path(fmt.Sprint("truth", i, ".tif"))
		codes, index := must.M1(must.M1(scene.Labels.Align(grid)).Read(grid.Bounds())).Pix, lcnb.NLCD.Indexes()
		numbers := make([]float32, len(codes))
		for j, code := range codes {
			numbers[j] = float32(index[code])
		}
		must.M(must.M1(lcnb.NewImage(grid, []string{"class"}, numbers)).Save(b.ctx, labels))
		fine := must.M1(lcnb.OpenTruth(strings.Replace(scene.Image.Name(), "_naip", "_lc", 1), lcnb.Chesapeake))
		must.M(must.M1(fine.To(lcnb.MSD)).Save(b.ctx, truth))
		rows += scene.Image.Name() + "," + labels + "," + truth + "\n"
	}
	scenes, shares = b.path("race.csv"), b.path("shares.json")
	must.M(os.WriteFile(scenes, []byte(rows), 0o666))
	must.M(os.WriteFile(shares, must.M1(json.Marshal(lcnb.NLCD.Shares())), 0o666))
	return scenes, shares
}
