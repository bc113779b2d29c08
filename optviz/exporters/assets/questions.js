// A page's question. Every reply is a list of numbers: a choice from 1, a number, or a point.

function isRight({ kind, answer, reach }, reply) {
  if (kind === "choice") return reply[0] === answer[0];
  const size = Math.min(reply.length, answer.length, reach.length);
  const misses = reply.slice(0, size).map((x, i) => (x - answer[i]) / reach[i]);
  return Math.hypot(...misses) <= 1 + 1e-9;
}

// A decimal or a fraction; anything else is NaN.
function readNumber(text) {
  const parts = text.replace(/[−–]/g, "-").split("/").map(part => part.trim());
  const isDecimal = part => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(part);
  return parts.length <= 2 && parts.every(isDecimal) ? parts[0] / (parts[1] ?? 1) : NaN;
}

const written = number => String(Number(number.toPrecision(4))).replace("-", "−");

class Question {
  // `changed` is called when the answer is shown or hidden.
  constructor(form, rules, canBeTapped, changed) {
    Object.assign(this, { form, rules, canBeTapped, changed, answered: false, reply: null });
    this.part = name => form.querySelector("." + name);
    this.choices = [...form.querySelectorAll(".choice")];
    this.field = form.querySelector("input");
    this.choices.forEach((button, i) => button.onclick = () => this.settle(true, [i + 1]));
    this.part("reveal").onclick = () => this.settle(true, null);
    this.part("again").onclick = () => this.settle(false, null);
    form.onsubmit = event => {
      event.preventDefault();
      this.readField();
    };
    new IntersectionObserver(sightings => {
      this.wasInView ||= sightings.some(sighting => sighting.isIntersecting);
    }).observe(this.part("ask"));
    if (rules.kind === "click") {
      this.part("hint").textContent = canBeTapped
        ? "Tap or click the place in the picture, or type it."
        : "A tap cannot tell depth in this picture, so type the point’s coordinates.";
    }
  }

  get awaitsTap() {
    return this.canBeTapped && !this.answered;
  }

  // A tap is no reply to a question that is still below the window.
  get hasBeenSeen() {
    return this.wasInView || this.part("ask").getBoundingClientRect().top < innerHeight;
  }

  show() {
    this.form.scrollIntoView({ block: "center" });
  }

  tap(point) {
    this.field.value = point.slice(0, this.rules.answer.length).map(written).join(", ");
    this.settle(true, point);
  }

  readField() {
    const size = this.rules.answer.length, text = this.field.value.trim();
    const inside = text.replace(/^[([]|[)\]]$/g, "").trim();
    const reply = (size > 1 ? inside.split(/\s*[,;]\s*|\s+/) : [inside]).map(readNumber);
    if (reply.length === size && reply.every(Number.isFinite)) return this.settle(true, reply);
    this.part("verdict").textContent = size > 1
      ? `Type ${size} numbers, with commas between.`
      : "Type a number, such as 0.25, −3 or 1/3.";
  }

  settle(answered, reply) {
    Object.assign(this, { answered, reply });
    const right = Boolean(reply) && isRight(this.rules, reply);
    this.part("verdict").textContent = reply ? (right ? "Right." : "Not quite.") : "";
    this.part("verdict").classList.toggle("right", right);
    this.part("explanation").hidden = this.part("again").hidden = !answered;
    this.part("reveal").hidden = answered;
    if (this.field) this.part("hint").hidden = answered;
    if (this.field && !reply) this.field.value = "";
    this.form.querySelectorAll(".choice, .check, input").forEach(each => each.disabled = answered);
    this.choices.forEach((button, i) => {
      button.classList.toggle("right", answered && i + 1 === this.rules.answer[0]);
      button.classList.toggle("wrong", !right && i + 1 === reply?.[0]);
    });
    this.changed();
  }
}
