package urban

import (
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// addCar stands a car at the centre of a plot, facing along it.
func (c *city) addCar(p plot, d chance.Dice, class uint8, missedBy sensors) {
	length, width, roof := d.Between(0, 4.2, 5.2), d.Between(1, 1.75, 1.98), d.Between(2, 1.4, 1.85)
	paint := weathered(d, chance.Pick(d, 3, whitePaint, whitePaint, whitePaint, metal, metal, blackPaint, blackPaint,
		greyShingle, redPaint, bluePaint, sand), blackPaint, 0.25)
	paint.patchy = 0
	piece := func(u, length, width, height, corner float64, class uint8, f finish, opacity float64) {
		c.add(shape{plot: p.part(u, 0, length, width).raised(height), finish: f, class: class, layer: vehicleLayer,
			missedBy: missedBy, corner: corner, opacity: opacity})
	}
	// The cabin of a saloon, an estate or a pickup, as shares of the length.
	cabin := chance.Pick(d, 4, [2]float64{-0.34, 0.24}, [2]float64{-0.34, 0.24}, [2]float64{-0.46, 0.24}, [2]float64{-0.12, 0.26})
	back, front := cabin[0]*length, cabin[1]*length
	piece(0, length, width, 0.68*roof, 0.5, class, paint, 1)
	piece((back+front)/2, front-back, width-0.24, roof-0.15, 0.4, detail, plain(glass), 1)
	piece((back+front)/2-0.17, front-back-0.95, width-0.5, roof, 0.2, detail, paint, 0)
}

// park leaves a car that most likely stays for all three sensors. The truth follows the LiDAR.
func (c *city) park(p plot, d chance.Dice) {
	var missedBy sensors
	if d.Unit(10) < 0.2 {
		missedBy = chance.Pick(d, 11, cubeSensor, cubeSensor, photoSensor, lidarSensor, lidarSensor|photoSensor)
	}
	p = chance.Pick(d, 12, p, p, p.bothWays()[1])
	c.addCar(p.part(d.Between(13, -0.25, 0.25), d.Between(14, -0.15, 0.15), 0, 0).turned(d.Between(15, -0.04, 0.04)), d, car, missedBy)
}

func (c *city) parkAlong(kerb plot, d chance.Dice, occupancy float64) {
	for i, space := range kerb.divided(6.5) {
		if d.Unit(0, i) < occupancy {
			c.park(space, d.Fork(1, i))
		}
	}
}

// drive fills a lane with different traffic for each sensor. As in the contest's labels,
// the lane keeps its class.
func (c *city) drive(lane plot, d chance.Dice, density float64) {
	for _, sensor := range []sensors{lidarSensor, cubeSensor, photoSensor} {
		for i, gap := range lane.divided(18) {
			if d := d.Fork(int(sensor), i); d.Unit(20) < density {
				c.addCar(gap.part(d.Between(21, -5, 5), d.Between(22, -0.3, 0.3), 0, 0), d, detail, allSensors&^sensor)
			}
		}
	}
}

// stableTrains leaves a train in each half of the scene, clear of the level crossings.
// Another moves between the flights.
func (c *city) stableTrains(tracks []plot, crossings []float64, d chance.Dice) {
	couple := func(track plot, d chance.Dice, middle float64, wagons int, missedBy sensors) {
		length := d.Between(0, 15.5, 19)
		for i := range wagons {
			u := middle + (float64(i)-float64(wagons-1)/2)*(length+1)
			if !slices.ContainsFunc(crossings, func(at float64) bool { return math.Abs(at-u) < 14+length/2 }) {
				c.addWagon(track.part(u, 0, length, 3.1), d.Fork(1, i), chance.Pick(d, 2+i/4, boxcar, tanker, hopper), missedBy)
			}
		}
	}
	wagons := max(2, int(c.side/64))
	for i, end := range []float64{-1, 1} {
		couple(tracks[0], d.Fork(0, i), end*d.Between(1+i, 0.22, 0.3)*c.side, wagons, 0)
	}
	siding, middle := tracks[len(tracks)-1], d.Between(3, -0.35, 0.35)*c.side
	couple(siding, d.Fork(4), middle, wagons-1, cubeSensor)
	couple(siding, d.Fork(4), middle+d.Between(5, 25, 70), wagons-1, lidarSensor|photoSensor)
}

type wagon int

const (
	boxcar wagon = iota
	tanker
	hopper
)

func (c *city) addWagon(p plot, d chance.Dice, kind wagon, missedBy sensors) {
	body := shape{plot: p.raised(d.Between(0, 3.6, 4.3)), class: train, layer: vehicleLayer, missedBy: missedBy, opacity: 1,
		finish: weathered(d, chance.Pick(d, 1, metal, rust, rust, oldConcrete, yellowPaint, bluePaint, whitePaint), rust, 0.25)}
	fitting := shape{plot: body.part(0, 0, 2*p.halfU-2, 0.9).raised(0.15), class: detail, layer: vehicleLayer, missedBy: missedBy,
		finish: body.striped(blackPaint, stripes{3, 0.5, 0.7})}
	// End platforms meet over the couplings, so that a train is one long shape.
	c.add(shape{plot: p.part(0, 0, 2*p.halfU+1.02, 1.3).raised(3.2), class: train, layer: vehicleLayer, missedBy: missedBy, finish: plain(newAsphalt)})
	switch kind {
	case boxcar:
		body.finish = body.striped(blackPaint, stripes{1.1, 0.12, 0.4})
		c.add(body)
		return
	case tanker:
		body.finish = weathered(d, chance.Pick(d, 2, blackPaint, blackPaint, whitePaint), rust, 0.25)
		body.plot, body.profile, body.rise, body.corner = p.raised(3.1), gabled, 0.8, 1.2
		fitting.plot, fitting.finish = p.part(0, 0, 1.6, 1.6).raised(4.2), plain(greyShingle)
	}
	c.add(body)
	c.add(fitting)
}
