// What never changes in a run, and what follows from it.

// A lane that is covered less than this says nothing about the tour yet.
const leastLead = 0.15;

// level returns a lane's light at a step, from 0 to 1.
export const level = (step, lane) => step?.levels?.[lane] ?? (step?.lit[lane] ? 1 : 0);

export class Run {
  constructor(about) {
    Object.assign(this, about);
    this.chipCities = Math.sqrt(this.lanes.length);
    // The lanes that the map uses. A smaller map leaves the others spare.
    this.used = this.cities.flatMap((_, city) => this.cities.map((_, place) => this.lane(city, place)));
    this.hasMap = this.cities.length > 0;
    if (!this.hasMap) this.used = [...this.lanes.keys()];
  }

  lane(city, place) { return city * this.chipCities + place; }
  cityOf(lane) { return Math.floor(lane / this.chipCities); }
  placeOf(lane) { return lane % this.chipCities; }
  letter(city) { return this.lanes[this.lane(city, 0)].slice(0, -1); }

  describe(lane) {
    const name = this.lanes[lane];
    if (!this.hasMap) return name;
    return this.used.includes(lane) ? `${name}: ${this.cities[this.cityOf(lane)]} in place ${this.placeOf(lane) + 1}` : `${name}: spare`;
  }

  // leaders returns, for each place in the tour, the lane that leads for it, or
  // null. The fullest lanes pick first, and no city is picked twice. Full lanes
  // that contest a city or a place do not lead.
  leaders(step) {
    const leaders = this.cities.map(() => null), placed = new Set();
    const x = step?.x ?? [];
    if (!this.hasMap) return [];
    const full = this.used.filter(lane => x[lane] >= this.full);
    const rivals = (a, b) => a !== b && (this.cityOf(a) === this.cityOf(b) || this.placeOf(a) === this.placeOf(b));
    const contested = full.filter(lane => full.some(other => rivals(lane, other)));
    for (const lane of this.used.filter(lane => x[lane] >= leastLead && !contested.includes(lane)).sort((a, b) => x[b] - x[a])) {
      if (leaders[this.placeOf(lane)] !== null || placed.has(this.cityOf(lane))) continue;
      leaders[this.placeOf(lane)] = lane;
      placed.add(this.cityOf(lane));
    }
    return leaders;
  }

  // lanesOf returns the lanes that spell a tour, given as the cities' names.
  lanesOf(tour) {
    return tour.map((name, place) => this.lane(this.cities.indexOf(name), place));
  }

  length(leaders) {
    const tour = leaders.map(lane => this.cityOf(lane));
    return tour.reduce((sum, city, place) => sum + this.distances[city][tour[(place + 1) % tour.length]], 0);
  }
}
