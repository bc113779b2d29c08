// Turning a lesson's pages, and playing each page's steps.

const PAGE_SECONDS = 16, STEP_SECONDS = [0.35, 2], MOTION_SECONDS = 0.11, SWIPE_PIXELS = 60;
const reels = JSON.parse(byId("reels").textContent);
const root = document.documentElement, main = document.querySelector("main");
const onPage = (number, selector) => [...main.querySelectorAll(`[data-page="${number}"] ${selector}`)];
let page = 0, album = null, shown = null, isAsWritten = true;

const player = new Player(step => {
  shown = step;
  album.draw(byId("picture"), step.picture);
  step.charts.forEach((layers, i) => album.draw(byId("charts").children[i], layers));
  byId("picture").setAttribute("aria-label", step.caption);
  byId("heading").textContent = step.caption.startsWith(step.heading) ? "" : step.heading + ".";
  byId("caption").textContent = step.caption.replaceAll(" = ", "\u00a0=\u00a0");
  byId("numbers").replaceChildren(
    ...step.numbers.map(text => Object.assign(document.createElement("span"), { textContent: text })));
  showReplies();
});

const questions = JSON.parse(byId("rules").textContent).map((rules, number) => {
  const canBeTapped = Boolean(reels[number].frames[0].plots?.length);
  return rules && new Question(onPage(number, "form")[0], rules, canBeTapped, followQuestion);
});

// A question is asked at the page's first step, and its answer is explained at the deciding one.
function followQuestion() {
  const question = questions[page];
  if (!question.answered || !isAsWritten) restore();
  showReplies();
  if (!question.answered) return;
  question.part(question.canBeTapped ? "verdict" : "again").scrollIntoView({ block: "nearest" });
  player.playTo(player.steps.findIndex(step => step.t === question.rules.step));
}

// Frames at whole times are the steps, and the others are on the way to the next of those.
function load(frames, startAt = () => 0) {
  const steps = frames.filter(frame => Number.isInteger(frame.t));
  const rest = Math.max(STEP_SECONDS[0], Math.min(PAGE_SECONDS / steps.length, STEP_SECONDS[1]));
  const story = frames.map((frame, i) => ({
    ...frame,
    frame: steps.findIndex(step => step.t >= frame.t),
    seconds: !Number.isInteger(frame.t) ? MOTION_SECONDS : i ? rest : STEP_SECONDS[0],
  }));
  byId("controls").hidden = steps.length < 2;
  player.load(steps, story, startAt(steps));
}

function showReplies() {
  const question = questions[page], canvas = byId("replies");
  byId("figure").classList.toggle("asking", Boolean(question?.awaitsTap));
  const plots = question?.canBeTapped && question.answered && isAsWritten ? shown.plots : [];
  drawReplies(canvas, plots, question?.rules ?? {}, question?.reply);
}

// One slider can be away from its written value. The position without frames is that value.
function placeSliders(moved = -1) {
  onPage(page, ".slider").forEach((label, number) => {
    const positions = reels[page].sliders[number], input = label.querySelector("input");
    input.max = positions.length - 1;
    input.hidden = positions.length < 2;
    if (number !== moved) input.value = positions.findIndex(position => !position.frames);
    label.querySelector("output").textContent = written(positions[input.value].value);
    input.setAttribute("aria-valuetext", written(positions[input.value].value));
    input.oninput = () => {
      const { frames } = positions[input.value], t = shown.t;
      const atEnd = player.current === player.last;
      isAsWritten = !frames;
      placeSliders(number);
      load(frames ?? reels[page].frames,
        steps => steps.filter(step => atEnd || step.t <= Math.ceil(t)).length - 1);
    };
  });
}

function restore() {
  isAsWritten = true;
  placeSliders();
  load(reels[page].frames);
}

function openPage() {
  const asked = Number(location.hash.match(/^#(\d+)$/)?.[1] ?? 1);
  page = Math.max(1, Math.min(asked, reels.length)) - 1;
  const reel = reels[page];
  album = new Album(reel.images);
  main.querySelectorAll("[data-page]").forEach(part => part.hidden = Number(part.dataset.page) !== page);
  main.style.setProperty("--shape", reel.shape);
  main.classList.toggle("charted", reel.charts.length > 0);
  byId("charts").replaceChildren(...reel.charts.map(name =>
    Object.assign(document.createElement("canvas"), { role: "img", ariaLabel: `The ${name} panel` })));
  byId("place").textContent = `Page ${page + 1} of ${reels.length}`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = page === reels.length - 1;
  restore();
  scrollTo(0, 0);
}

function turn(by) {
  if (!reels[page + by]) return;
  location.hash = page + by + 1;
  openPage();
}

// At either end of a page's steps, the next step is the next page.
function step(by) {
  if (player.steps[player.current + by]) player.go(player.current + by);
  else turn(by);
}

byId("previous").onclick = () => turn(-1);
byId("next").onclick = () => turn(1);
addEventListener("hashchange", () => location.hash === `#${page + 1}` || openPage());
addEventListener("resize", showReplies);
player.listen({
  ArrowLeft: () => step(-1), ArrowRight: () => step(1),
  PageUp: () => turn(-1), PageDown: () => turn(1), p: () => turn(-1), n: () => turn(1),
  P: () => turn(-1), N: () => turn(1),
  Home: () => player.go(0), End: () => player.go(player.last),
});

byId("figure").onclick = event => {
  const question = questions[page], box = byId("picture").getBoundingClientRect();
  if (!question?.awaitsTap) return;
  if (!question.hasBeenSeen) return question.show();
  const x = (event.clientX - box.left) / box.width, y = (event.clientY - box.top) / box.height;
  const point = pointAt(shown.plots, x, y);
  if (point) question.tap(point);
};

// A finger that moves a slider, pinches, or pans a magnified page is not swiping.
let touched = null;
addEventListener("touchstart", event => {
  const isFree = event.touches.length === 1 && !event.target.closest("input");
  touched = isFree && visualViewport.scale < 1.05 ? event.touches[0] : null;
}, { passive: true });
addEventListener("touchend", event => {
  if (!touched) return;
  const { clientX, clientY } = event.changedTouches[0];
  const across = clientX - touched.clientX, down = clientY - touched.clientY;
  if (Math.abs(across) > Math.max(SWIPE_PIXELS, 2 * Math.abs(down))) turn(across < 0 ? 1 : -1);
});

function setTheme(isDark) {
  root.dataset.theme = isDark ? "dark" : "light";
  showReplies();
}

openPage();
byId("theme").onclick = () => setTheme(root.dataset.theme !== "dark");
if (root.dataset.adapts === "true") {
  const preference = matchMedia("(prefers-color-scheme: dark)");
  preference.onchange = () => setTheme(preference.matches);
  setTheme(preference.matches);
}
