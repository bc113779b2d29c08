"use strict";
const byId = id => document.getElementById(id);

// The controls under a picture. `draw` is given a step. The story is what Play shows: beats that
// each name a step as their `frame`, last some `seconds`, and may replace any of the step's fields.
class Player {
  constructor(draw) {
    this.draw = draw;
    this.timer = null;
    byId("play").onclick = () => this.toggle();
    byId("back").onclick = () => this.go(this.current - 1);
    byId("forward").onclick = () => this.go(this.current + 1);
    byId("scrub").oninput = event => this.go(Number(event.target.value));
  }

  load(steps, story, number = 0) {
    Object.assign(this, { steps, story, last: steps.length - 1 });
    byId("scrub").max = this.last;
    this.go(number);
  }

  go(number) {
    clearTimeout(this.timer);
    this.timer = null;
    byId("play").textContent = "Play";
    this.show(number);
  }

  show(number, beat) {
    this.current = byId("scrub").value = Math.max(0, Math.min(number, this.last));
    this.draw({ ...this.steps[this.current], ...beat });
  }

  toggle() {
    if (this.timer) return this.go(this.current);
    this.play(this.last);
  }

  // A step that is not ahead is shown at once.
  playTo(number) {
    const isAhead = number > this.current;
    this.go(isAhead ? this.current : number);
    if (isAhead) this.play(number);
  }

  play(until) {
    byId("play").textContent = "Pause";
    const next = this.current ? this.story.findIndex(beat => beat.frame > this.current) : 0;
    this.tell(Math.max(next, 0), until);
  }

  tell(number, until) {
    const beat = this.story[number], next = this.story[number + 1];
    if (!next || next.frame > until) return this.go(until);
    this.show(beat.frame, beat);
    this.timer = setTimeout(() => this.tell(number + 1, until), 1000 * beat.seconds / byId("speed").value);
  }

  // Space plays, and `actions` has a function for each other key.
  listen(actions) {
    document.addEventListener("keydown", event => {
      const isBusy = event.target.matches("select, input:not([type=range])")
        || (event.target.matches("input:not(#scrub)") && event.key.startsWith("Arrow"));
      if (event.altKey || event.ctrlKey || event.metaKey || isBusy) return;
      if (event.key in actions) actions[event.key]();
      else if (event.key === " " && event.target.tagName !== "BUTTON") this.toggle();
      else return;
      event.preventDefault();
    });
  }
}
