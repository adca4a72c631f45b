package occupancy

import (
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/geom"
	"github.com/amoebarig/amoebarig/internal/num"
)

// Separation says how well a lesson parts the organism from another class, on the marked pixels.
type Separation struct {
	From string `json:"from"` // "trail" or "agar"
	// Correct is the share of the pixels that are clearly classed as they were marked, with both classes
	// weighing alike.
	Correct float64 `json:"correct"`
}

// ErrAlike is wrapped by [Meter.Teach] if the organism looks just like the agar.
var ErrAlike = errors.New("the organism cannot be told from the agar")

// headroom is the factor by which a threshold stays clear of a class, if it can.
const headroom = 1.5

// classes holds the optical densities of marked pixels.
type classes struct{ organism, trail, agar []rgb }

// Teach learns from marks on a picture, in which the chip has some pose. A meter uses the lesson
// once it is in its calibration. Where the organism is not marked, it is taken as the meter finds it.
func (m *Meter) Teach(picture image.Image, pose calibration.Pose, marks calibration.Marks) (*calibration.Lesson, []Separation, error) {
	cal, pupil := *m.cal, *m
	cal.Lesson, pupil.cal = nil, &cal
	var separations []Separation
	// The first lesson tells bare agar from the organism, which the second needs to measure against.
	for range 2 {
		f, err := pupil.look(picture, pose)
		if err != nil {
			return nil, nil, err
		}
		// Untaught, the meter may take faint branches in most lanes for the agar. The marks know better.
		if cal.Lesson == nil && f.walled {
			if agar := f.marked(calibration.Marks{Agar: marks.Agar}, 0).agar; len(agar) > 0 {
				f.agar = f.agar.add(channelMedian(agar))
			}
		}
		if cal.Lesson, separations, err = f.learn(marks); err != nil {
			return nil, nil, err
		}
	}
	cal.Lesson.Picture = filepath.Base(marks.Picture)
	return cal.Lesson, separations, nil
}

func (f *frame) learn(marks calibration.Marks) (*calibration.Lesson, []Separation, error) {
	lesson := &calibration.Lesson{}
	for i, pixels := range [][]image.Point{marks.Organism, marks.Trail, marks.Agar} {
		name := [...]string{"organism", "trail", "agar"}[i]
		if inside := num.Filter(pixels, func(p image.Point) bool { return p.In(f.picture.Rect) }); len(inside) < len(pixels)/2+min(len(pixels), 1) {
			return nil, nil, fmt.Errorf("the marks of %s lie outside the picture: mark the picture that imagePath names", name)
		} else if len(inside) > 0 {
			lesson.Classes = append(lesson.Classes, name)
		}
	}
	c := f.marked(marks, 0)
	body, weights := channelMedian(c.organism), f.weights
	if len(c.organism) > 0 {
		weights = f.discriminant(c)
	} else if body = f.body; f.front == 0 {
		return nil, nil, errors.New("the meter finds no organism in this picture by itself: mark some of it too")
	} else if top := f.top.dot(weights); top < f.contrast() && top > headroom*num.Quantile(project(c.trail, weights), 0.5) {
		body = f.top // the hub is thicker than its branches
	}
	if rise := body.sub(channelMedian(c.agar)); !(body.dot(weights) > 0) || rise.peak() < params.leastContrast/3 {
		return nil, nil, fmt.Errorf("%w: check the marks, or change the lamp", ErrAlike)
	}
	weights = weights.mul(1 / body.dot(weights))
	lesson.Body, lesson.Weights = body, weights

	// Where a trail on open agar is nearly as strong as the body, its shape must help: it is narrow, and
	// fades under a blur that leaves a broad body as it is.
	const nearly, blur = 0.55, 4 // of the organism's signal; pixels
	level := func(c []rgb, p float64) float64 { return num.Quantile(project(c, weights), p) }
	if !f.walled && len(c.organism) > 0 && level(c.trail, 0.75) > nearly {
		c, lesson.Smoothing = f.marked(marks, blur), blur
	}
	organism, thin := 1.0, 1.0
	if len(c.organism) > 0 {
		organism, thin = level(c.organism, 0.5), level(c.organism, 0.1)
	}
	// The threshold is as low as it can be, clear of agar and trail, so that unmarked thin parts count too.
	lesson.Trail = max(level(c.trail, 0.75), 0)
	overTrail := min(headroom*lesson.Trail, (level(c.trail, 0.5)+organism)/2)
	if lesson.Smoothing > 0 {
		const narrowly = 1.2 // marks favour the brightest fronts, and the trail is the surer guide
		overTrail = min(overTrail, narrowly*lesson.Trail)
	}
	overAgar := min(headroom*level(c.agar, 0.95), organism/2)
	lesson.Threshold = max(min(params.threshold*organism*f.sheet(levels{weights: weights, body: body}), thin/headroom), overTrail, overAgar, params.faint)
	return lesson, separate(c, lesson), nil
}

func separate(c classes, lesson *calibration.Lesson) (all []Separation) {
	// Thickness pulses, so a pixel that only just comes out right will not stay so.
	above, below := 1+params.borderline/2, 1-params.borderline/2
	counted := func(class []rgb, margin float64) float64 {
		return float64(len(num.Filter(class, func(d rgb) bool { return d.dot(lesson.Weights) > margin*lesson.Threshold }))) / float64(len(class))
	}
	if len(c.organism) == 0 {
		c.organism = []rgb{lesson.Body}
	}
	for i, other := range [][]rgb{c.trail, c.agar} {
		if len(other) > 0 {
			all = append(all, Separation{[...]string{"trail", "agar"}[i], (counted(c.organism, above) + 1 - counted(other, below)) / 2})
		}
	}
	return all
}

// discriminant is Fisher's, between the organism and its ground. A few marks on one picture do not show
// all that varies, so the ground's covariance is widened by shadows, and shrunk towards the identity.
func (f *frame) discriminant(c classes) (weights rgb) {
	const shadows, shrinkage = 0.1, 0.08                  // standard deviations: of density, and in shares of the organism's
	bare := make([]rgb, max(len(c.trail)-len(c.agar), 2)) // bare agar has no density, marked or not
	ground := slices.Concat(bare, c.trail, c.agar)
	rows, covariance := mat.NewDense(len(ground), 3, nil), mat.NewSymDense(3, nil)
	for i := range ground {
		rows.SetRow(i, ground[i][:])
	}
	stat.CovarianceMatrix(covariance, rows, nil)
	covariance.SymRankOne(covariance, shadows*shadows, mat.NewVecDense(3, []float64{1, 1, 1}))
	apart := average(c.organism).sub(average(ground))
	for i, level := range f.usualAgar {
		noise := 2 / (level + f.lift) // much in a channel with little light
		covariance.SetSym(i, i, covariance.At(i, i)+math.Pow(shrinkage*apart.peak(), 2)+noise*noise)
	}
	if mat.NewVecDense(3, weights[:]).SolveVec(covariance, mat.NewVecDense(3, apart[:])) != nil {
		return apart
	}
	return weights
}

// marked returns the densities of marked pixels, under a Gaussian blur.
func (f *frame) marked(marks calibration.Marks, sigma float64) classes {
	const most = 1000 // pixels of a class
	read := func(pixels []image.Point) []rgb {
		centres := num.Map(spread(num.Filter(pixels, func(p image.Point) bool { return p.In(f.picture.Rect) }), most), geom.PixelCentre)
		sums, total := make([]rgb, len(centres)), 0.0
		for i := range 49 {
			step := point{X: float64(i%7 - 3), Y: float64(i/7 - 3)}.Mul(2.0 / 3)
			weight := math.Exp(-step.Dot(step) / 2)
			for k, d := range f.densities(num.Map(centres, step.Mul(max(sigma, 0.5)).Add)) {
				sums[k] = sums[k].add(d.mul(weight))
			}
			total += weight
		}
		return num.Map(sums, func(d rgb) rgb { return d.mul(1 / total) })
	}
	return classes{read(marks.Organism), read(marks.Trail), read(marks.Agar)}
}

// densities returns those of some pixels against bare agar. Where the picture of the empty lanes shows
// no agar, as in the hub or under the inoculum, the nearest lane's stands in.
func (f *frame) densities(pixels []point) []rgb {
	before := num.Map(pixels, func(p point) point { return f.cal.Camera.Project(f.plane(p)) })
	all, empty := remapAll(f.picture, pixels).colours(), remapAll(f.emptyPicture, before)
	for i, now := range all {
		agar, at, least := f.usualAgar, f.plane(pixels[i]), math.Inf(1)
		for _, l := range f.lanes {
			if distance := l.Root.Lerp(l.Tip, 0.5).Sub(at).Length(); distance < least && f.onAgar(l) {
				column, _ := l.cell(at)
				agar, least = l.emptyBlocks[int(num.Clamp(1+float64(column-l.root)/l.blockColumns(), 1, float64(len(l.blocks)-1)))], distance
			}
		}
		own, borrowed := now.density(empty.at(i), f.lift).sub(f.agar), now.density(agar, f.lift).sub(f.agar)
		off := empty.at(i).density(agar, f.lift)
		if all[i] = own; !geom.Inside(f.emptyPicture.Rect, before[i], 0) || off.peak() > max(own.peak()/2, params.leastContrast) {
			all[i] = borrowed
		}
	}
	return all
}
