// The page of one run: its player, and the table that follows it.
const steps = JSON.parse(byId("frames").textContent);
const rows = [...document.querySelectorAll("tbody tr")];

const player = new Player(step => {
  byId("picture").src = step.image;
  byId("picture").alt = byId("caption").textContent = step.caption;
  byId("heading").textContent = step.heading;
  const answered = step.answered && step.caption === steps[player.current].caption;
  byId("caption").hidden = answered;
  byId("answer").hidden = !answered;
  const row = rows.find(each => Number(each.dataset.k) >= step.k) || rows[rows.length - 1];
  rows.forEach(each => each.removeAttribute("aria-current"));
  row.setAttribute("aria-current", "true");
  byId("rows").scrollTop = row.offsetTop - byId("rows").clientHeight / 2;
});

const back = () => player.go(player.current - 1), forward = () => player.go(player.current + 1);
rows.forEach(row => row.onclick = () => player.go(Number(row.dataset.frame)));
player.listen({
  ArrowLeft: back, PageUp: back, ArrowRight: forward, PageDown: forward,
  Home: () => player.go(0), End: () => player.go(player.last),
});
// A notebook is read without being played, so it opens on the whole path and the answer.
const first = document.body.classList.contains("notebook") ? steps.length - 1 : 0;
player.load(steps, JSON.parse(byId("story").textContent), first);
