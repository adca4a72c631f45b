# Every key of version 1, each away from its default. Never edit this file.
version: 1
step: 4s
map: /lab/towns.csv
map_encoding: windows-1252
calibration: /lab/bench.json
chip:
  cities: 5
  hub_radius: 7mm
  lane_length: 4mm
  lane_width: 0.5mm
  first_lane: 90deg
  lanes: /lab/lanes.json
camera:
  source: /dev/video2
  width: 1920
  height: 1080
  format: MJPG
  fps: 15
  exposure: 120
  gain: 4
  focus: 30
  white_balance: 4600
  timeout: 3s
  frozen_after: 45s
projector:
  driver: framebuffer
  display: ":1"
  output: HDMI-2
  device: /dev/fb1
  console: /dev/tty2
light:
  color: "#0040ff"
  level: 0.8
  distances: reduced
  lambda: 0.6
  mu: 0.7
  nu: 0.002
  hold: 30s
  safe: lit
measure:
  mode: reach
  track: false
  aim_every: 10
tour:
  full: 0.99
  steps: 1
  steady: 10m
run:
  limit: 12h
  control: yoked:/lab/runs/monday
frames:
  keep: all
  min_free: 2GB
pins:
  backlight: GPIO17
  backlight_active_low: true
  backlight_warm_up: 250ms
  shutter: GPIO27
  shutter_active_low: true
  heartbeat: GPIO22
  heartbeat_active_low: true
  stop: GPIO23
  stop_active_low: true
climate:
  bus: /dev/i2c-1
  address: 0x45
  min_temperature: 20C
  max_temperature: 28C
  min_humidity: 80%
  max_humidity: 99%
web:
  listen: 0.0.0.0:9000
  token: a-long-enough-sample-token
webhook:
  url: http://127.0.0.1:9001/hook
emulator:
  model: original
  mods: [A-2, B-4]
  delta_in: 0.02
  delta_out: 0.002
  delta: 0.004
  veins: true
  width: 960
  height: 720
  speed: 60
  faults: [hand@20+3, jolt@60]
