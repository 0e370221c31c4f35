package sentinel

import "math"

const (
	bands         = 13
	polarisations = 2
)

// A material is how both satellites see a surface. Both parts mix in proportion to area.
type material struct {
	reflectance [bands]float32         // At the ground, in percent.
	backscatter [polarisations]float32 // VV and VH, as power.
}

func newMaterial(vv, vh float64, reflectance [bands]float32) material {
	return material{reflectance, [polarisations]float32{power(vv), power(vh)}}
}

func power(decibels float64) float32 { return float32(math.Exp(decibels * math.Ln10 / 10)) }

// The figures follow the usual shapes of such spectra, and are not measurements.
var (
	broadleaf  = newMaterial(-8, -13.8, [bands]float32{1.8, 2.1, 4.6, 2.4, 7.5, 23, 29, 30, 32, 32, 24, 14.5, 6})
	conifer    = newMaterial(-8.8, -14.6, [bands]float32{1.3, 1.5, 3, 1.8, 5, 14, 17.5, 18.5, 19.5, 19.5, 15, 8.5, 3.8})
	bush       = newMaterial(-9.8, -15.8, [bands]float32{2.6, 3.1, 5.3, 4.6, 8.8, 18, 21, 22.5, 24, 24, 21, 17, 9.5})
	greenGrass = newMaterial(-14, -20.8, [bands]float32{2.8, 3.5, 7.8, 4.5, 12, 30, 36, 38, 40, 40, 31, 21, 10})
	dryGrass   = newMaterial(-14.8, -22.5, [bands]float32{5.5, 7, 10.5, 13, 16.5, 21, 23.5, 25.5, 27, 28, 31, 32, 20})
	reed       = newMaterial(-8.5, -17.5, [bands]float32{2.5, 3.1, 6.2, 4.7, 10.5, 22, 26, 27.5, 29, 29, 22, 15.5, 7.6})
	cereal     = newMaterial(-12, -18.5, [bands]float32{2, 2.5, 6, 2.7, 9, 32, 43, 45, 46, 45, 30, 16, 7})
	rowCrop    = newMaterial(-8.8, -15.8, [bands]float32{2.8, 3.4, 8.8, 4.2, 13, 36, 45, 47, 49, 48, 35, 22, 10.5})
	straw      = newMaterial(-13.5, -22, [bands]float32{7, 9.5, 14.5, 19, 23, 27, 30, 32, 34, 35, 37, 36, 23})
	loam       = newMaterial(-10.5, -20.5, [bands]float32{4.5, 5.6, 8, 10.5, 12.5, 14, 15.5, 16.5, 17.5, 18.5, 23, 25, 21})
	redEarth   = newMaterial(-12, -21.5, [bands]float32{5.5, 7.4, 12, 17, 21, 23, 25, 25.5, 27, 28, 34, 36, 30})
	sand       = newMaterial(-16.5, -25.5, [bands]float32{11, 14, 19.5, 25, 27.5, 29.5, 31.5, 32, 33.5, 34, 39, 42, 36})
	stone      = newMaterial(-11.5, -20, [bands]float32{8, 9.5, 12, 14, 15.5, 17, 18, 18.5, 19.5, 20, 24, 26, 21})
	clearWater = newMaterial(-22, -31, [bands]float32{2, 2.2, 2.4, 1.1, 0.9, 0.6, 0.6, 0.5, 0.4, 0.3, 0.2, 0.2, 0.1})
	siltyWater = newMaterial(-21, -30, [bands]float32{5, 6.6, 9.2, 6.4, 5.2, 2.6, 2.6, 2, 1.6, 1, 0.5, 0.5, 0.3})
	asphalt    = newMaterial(-14, -22, [bands]float32{6.5, 7.2, 8.2, 8.8, 9.6, 10.8, 11.5, 11.8, 12.2, 12.5, 13.5, 14, 12.5})
	concrete   = newMaterial(-8, -16.5, [bands]float32{14, 16.5, 19.5, 21.5, 22.5, 23.5, 24.5, 24.5, 25.5, 25.5, 28, 29, 26})
	tile       = newMaterial(-6, -15, [bands]float32{6, 7, 10, 17, 19.5, 21, 22.5, 23, 24, 25, 29, 30, 26})
	slate      = newMaterial(-6, -15, [bands]float32{8, 9, 10.2, 11, 12, 13, 13.5, 13.8, 14.2, 14.5, 16.5, 17.5, 16})
	whiteRoof  = newMaterial(-7, -16, [bands]float32{30, 34, 37, 38, 39, 39, 40, 39, 40, 39, 39, 38, 32})
	blueRoof   = newMaterial(-7, -16, [bands]float32{18, 21, 18, 14, 15, 19, 23, 25, 26, 27, 30, 31, 27})
)

// toward replaces a share of m with other.
func (m material) toward(other material, share float64) material {
	f := float32(max(0, min(1, share)))
	for b := range m.reflectance {
		m.reflectance[b] += (other.reflectance[b] - m.reflectance[b]) * f
	}
	for b := range m.backscatter {
		m.backscatter[b] += (other.backscatter[b] - m.backscatter[b]) * f
	}
	return m
}

// times changes only what Sentinel-2 sees.
func (m material) times(brightness float64) material {
	for b := range m.reflectance {
		m.reflectance[b] *= float32(brightness)
	}
	return m
}

// echoing changes only what Sentinel-1 sees.
func (m material) echoing(decibels float64) material {
	gain := power(decibels)
	for b := range m.backscatter {
		m.backscatter[b] *= gain
	}
	return m
}

// damp darkens the short-wave infrared most and strengthens the echo, as water does.
// The amount runs from about -1 to 1.
func (m material) damp(amount float64) material {
	absorption := [bands]float32{4, 4, 4, 5, 5, 3, 2, 2, 2, 4, 10, 14, 20}
	for b := range m.reflectance {
		m.reflectance[b] *= 1 - float32(amount)*absorption[b]/100
	}
	return m.echoing(amount)
}
