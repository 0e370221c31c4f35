package urban

import (
	"image"
	"math"
)

// colours are the materials as the camera records them in full sun.
var colours = func() (rgb [materialCount][3]float32) {
	for m := range materialCount {
		for k, nm := range [3]float64{615, 545, 460} {
			rgb[m][k] = float32(295 * math.Sqrt(m.reflectance(nm)))
		}
	}
	return rgb
}()

// The part of a colour that is left in a shadow, which is why shadows are blue.
const skyRed, skyGreen, skyBlue = 0.42, 0.47, 0.57

// A packed colour has 16 bits a channel, so that all three can be blurred in one sum.
type packed uint64

// Photo renders a window of the 5 cm photograph, given in its own pixels. Red, green and
// blue are interleaved, from 1 to 255. It is safe for concurrent use, and a pixel does not
// depend on the window that it was asked in.
func (s *Scene) Photo(win image.Rectangle) []uint8 {
	if win.Empty() {
		return nil
	}
	rgb := make([]uint8, 3*win.Dx()*win.Dy())
	v := view{city: s.city, lens: lens{step: labelPixel / PhotoScale, shift: misregistration(s.city.grain, 0.2), sensor: photoSensor, upTo: canopyLayer}}
	var sharp []packed
	for _, tile := range tiles(win, 256) {
		v.look(tile.Inset(-1))
		v.shine()
		sharp = v.expose(sharp)
		stride := tile.Dx() + 2
		for y := range tile.Dy() {
			out := rgb[3*((tile.Min.Y+y-win.Min.Y)*win.Dx()+tile.Min.X-win.Min.X):]
			for x := range tile.Dx() {
				// The lens softens edges, which would otherwise be steps.
				i := (y+1)*stride + x + 1
				sum := 4*sharp[i] + sharp[i-1] + sharp[i+1] + sharp[i-stride] + sharp[i+stride]
				out[3*x], out[3*x+1], out[3*x+2] = uint8(sum>>3), uint8(sum>>19), uint8(sum>>35)
			}
		}
	}
	return rgb
}

// expose colours the window, reusing a buffer.
func (v *view) expose(buffer []packed) []packed {
	buffer = resized(buffer, len(v.top))
	level := func(value float32) packed { return packed(max(1, min(255, int32(value)))) }
	i := 0
	for y := v.window.Min.Y; y < v.window.Max.Y; y++ {
		row := uint64(v.grain.Fork(2, y))
		var patch float64
		for x := v.window.Min.X; x < v.window.Max.X; x++ {
			if x&3 == 0 || x == v.window.Min.X { // Patches are too broad to need a look at every pixel.
				patch = v.clouds.patchAt(v.position(x&^3, y))
			}
			s, p := &v.shapes[v.top[i]], v.position(x, y)
			hash := (row + uint64(x)) * 0x9e3779b97f4a7c15
			grain := float64(int32((hash^hash>>29)*0xbf58476d1ce4e5b9>>32)) / (1 << 30)
			// Colours go as the square root of light, which halves small changes.
			gain := float32(0.5 + 0.5*s.brightnessAt(p, v.clouds) + materials[s.first].grain*grain)
			blend, light := float32(s.blendIn(patch, p, v.clouds)), v.light[i]
			a, b := &colours[s.first], &colours[s.second]
			buffer[i] = level((a[0]+blend*(b[0]-a[0]))*gain*(skyRed+(1-skyRed)*light)) |
				level((a[1]+blend*(b[1]-a[1]))*gain*(skyGreen+(1-skyGreen)*light))<<16 |
				level((a[2]+blend*(b[2]-a[2]))*gain*(skyBlue+(1-skyBlue)*light))<<32
			i++
		}
	}
	return buffer
}
