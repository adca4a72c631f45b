package experiment

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/web/webhook"
	"github.com/amoebarig/amoebarig/model"
)

// webhookPatience is how long the end of a run waits for its last message.
const webhookPatience = 5 * time.Second

// session is one sitting of a run, from opening the rig to halting it.
type session struct {
	*plan
	dir      string
	info     record.Info
	log      io.Writer
	terminal *terminal
	hook     *webhook.Hook

	rig    *rig.Devices
	cal    *calibration.Calibration
	writer *record.Writer
	// last and seen are set for a resumed run: its last step, and its last with
	// an occupancy.
	last, seen *feedback.Step
	standing   model.Tour

	mu    sync.Mutex
	loop  *feedback.Loop   // nil before and after the steps
	meter *meter           // the loop's
	early []feedback.Event // reported before there was a loop
}

func newSession(p *plan, dir string, info record.Info, log io.Writer) *session {
	return &session{plan: p, dir: dir, info: info, log: log}
}

// conduct opens the rig, lets prepare set the calibration and the writer, and
// runs the loop. It leaves everything closed.
func (run *session) conduct(ctx context.Context, wiring rig.Opts, prepare func() error) (outcome Outcome, err error) {
	run.terminal = newTerminal(run.log, len(run.cityMap.Cities), run.chip)
	run.hook = webhook.Start(run.settings.Webhook, func(err error) { run.terminal.say("warning: " + err.Error()) })
	defer func() {
		if run.writer != nil {
			err = errors.Join(err, run.writer.Close())
		}
		outcome.Dir, outcome.Info = run.dir, run.info
		run.tellEnd(outcome, err)
		run.hook.Close(webhookPatience)
		run.terminal.close()
	}()
	wiring.Notify = func(message string) { run.report(feedback.EventWarning, message) }
	if run.rig, err = rig.Open(ctx, run.settings, wiring); err == nil {
		defer func() { err = errors.Join(err, run.rig.Halt()) }()
		err = prepare()
	}
	if err != nil && ctx.Err() != nil {
		return Outcome{Result: feedback.Result{Status: feedback.Stopped, Reason: "interrupted before the first step"}}, nil
	}
	if err != nil {
		return Outcome{}, err
	}
	outcome.Result, err = run.steps(ctx)
	return outcome, err
}

// steps runs the loop with its page, and records the result.
func (run *session) steps(ctx context.Context) (feedback.Result, error) {
	rec := &recorder{run: run, disk: diskWatch{
		frames: run.settings.Frames, free: func() (uint64, error) { return run.rig.FreeSpace(run.dir) }, report: run.report,
	}}
	button := &buttonWatch{pressed: run.rig.Accessories.StopPressed}
	watcher := &supervisor{Recorder: rec, organism: organismWatch{period: run.settings.Step, report: run.report}, watches: []watch{
		&heartbeatWatch{beat: run.rig.Accessories.Beat, report: run.report},
		&climateWatch{limits: run.settings.Climate, report: run.report},
		button,
	}}
	watcher.organism.lightOnTrial = run.lightOnTrial
	loop, err := run.wire(ctx, watcher)
	if err != nil {
		return feedback.Result{}, err
	}
	button.stop = loop.Stop
	if program, ok := run.director.(*outsideRule); ok {
		program.stop, program.Log = loop.Stop, func(line string) { run.terminal.say("rule: " + line) }
		program.Restarted = func() {
			run.report(feedback.EventWarning, "the rule's program is started again, and has forgotten what it remembered")
		}
		program.Start()
		defer program.Close()
	}
	run.terminal.say("recording in " + run.dir)
	closePage := run.servePage(loop, rec)
	defer closePage()

	run.rig.Begin()
	run.setLoop(loop)
	stopPolling := func() {}
	if run.settings.Accessories.Stop.Name != "" {
		stopPolling = button.poll(ctx)
	}
	result, err := loop.Run(ctx)
	stopPolling()
	// The devices are made safe before anything that may wait for a disk or a viewer.
	haltErr := run.rig.Halt()
	result.LikelyCause = watcher.likelyCause(result, run.plan)
	finishErr := run.writer.Finish(result)
	run.setLoop(nil)
	return result, errors.Join(err, haltErr, finishErr)
}

func (run *session) wire(ctx context.Context, watcher *supervisor) (*feedback.Loop, error) {
	light, err := run.rig.Light(run.cal)
	if err != nil {
		return nil, err
	}
	meter, err := newMeter(run.settings, run.cal)
	if err != nil {
		return nil, err
	}
	meter.moved, meter.report = light.Move, run.report
	run.mu.Lock()
	run.meter = meter
	run.mu.Unlock()
	camera := run.rig.Imager(run.cal)
	devices := feedback.Rig{Camera: camera, Meter: meter, Rule: run.rule, Director: run.director, Projector: light, Recorder: watcher, Clock: run.rig.Clock}
	if watcher.light = run.newLightWatch(ctx, camera, light, meter); watcher.light != nil {
		devices.Interlock = watcher.light
	}
	if run.last != nil {
		err := watcher.recall(run.dir, func(s feedback.Step) error {
			err := meter.relearn(s)
			if run.seen != nil && s.Number == run.seen.Number {
				meter.resume(s)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if run.settings.Accessories.Bus != "" {
		devices.Sensor = run.rig.Accessories
	}
	opts := run.loopOpts(run.cal)
	opts.Last, opts.Standing = run.last, run.standing
	return feedback.New(devices, opts)
}

func (run *session) recordOpts() record.Opts {
	var once sync.Once
	return record.Opts{
		Frames:     run.settings.Frames.Keep,
		Checkpoint: func() ([]byte, error) { return run.rig.Checkpoint() },
		FrameError: func(err error) {
			once.Do(func() { run.report(feedback.EventAlarm, err.Error()+"; the steps go on") })
		},
	}
}

// report records an event, or keeps it until there is a record.
func (run *session) report(kind feedback.EventKind, text string) {
	run.mu.Lock()
	defer run.mu.Unlock()
	if run.loop == nil {
		run.early = append(run.early, feedback.Event{Kind: kind, Text: text})
		return
	}
	run.loop.Report(kind, text)
}

func (run *session) setLoop(loop *feedback.Loop) {
	run.mu.Lock()
	early := run.early
	run.loop, run.early = loop, nil
	run.mu.Unlock()
	for _, e := range early {
		run.report(e.Kind, e.Text)
	}
}

// tell sends a message to the webhook.
func (run *session) tell(m webhook.Message) {
	m.Run, m.Dry = run.dir, run.info.Dry
	m.Text = fmt.Sprintf("amoebarig, %s at step %d: %s", m.Event, m.Step, m.Text)
	run.hook.Send(m)
}

func (run *session) tellEnd(outcome Outcome, err error) {
	m := webhook.Message{Event: "end", Step: outcome.Steps, Time: time.Now(), Text: outcome.Reason}
	if outcome.LikelyCause != "" {
		m.Text += ". Likely cause: " + outcome.LikelyCause
	}
	switch {
	case usage.Is(err):
		return // whoever made the mistake is at the terminal
	case outcome.Status == feedback.Solved:
		m.Event, m.Tour = "tour", outcome.Cities()
		m.Text = fmt.Sprintf("length %.6g, route ratio %.3f", outcome.Length, outcome.RouteRatio)
	case err != nil:
		m.Event = "failure"
		m.Text, _, _ = strings.Cut(err.Error(), "\n")
	}
	run.tell(m)
}
