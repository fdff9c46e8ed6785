// The slider through a layer's periods, with a button that plays them.
(function (nhdp) {
  "use strict";

  const { element } = nhdp;
  const PLAY_MS = 6000;
  const SLOWEST_STEP_MS = 800;

  nhdp.Slider = class {
    #input = Object.assign(element("input", "slider-input"), { type: "range", min: 0, ariaLabel: "Period" });
    #label = element("output", "slider-label");
    #play = nhdp.button("play", "Play", () => (this.#timer ? this.#rest() : this.#start()));
    node = element("div", "slider", this.#play, this.#input, this.#label);
    #moments = [];
    #onMove;
    #onRest;
    #timer = null;

    /** `onRest` gets the period at which the user leaves the slider, or null for the last. */
    constructor(onMove, onRest) {
      this.#onMove = onMove;
      this.#onRest = onRest;
      this.#input.addEventListener("change", () => this.#rest());
      this.#input.addEventListener("input", () => (this.#stop(), this.#moveTo(this.position)));
    }

    get position() {
      return Number(this.#input.value);
    }

    /** It keeps its place while the periods stay the same, and hides where there are none. */
    show(moments) {
      if (this.#timer) this.#rest();
      this.node.hidden = !moments.length;
      if (!moments.length || moments.join() === this.#moments.join()) return;
      this.#moments = moments;
      this.#input.max = moments.length - 1;
      this.#set(moments.length - 1);
    }

    turnTo(period) {
      const position = this.#moments.includes(period) ? this.#moments.indexOf(period) : this.#moments.length - 1;
      if (!this.#timer && position !== this.position) this.#moveTo(position);
    }

    #set(position) {
      this.#input.value = position;
      this.#label.textContent = this.#input.ariaValueText = this.#moments[position];
    }

    #moveTo(position) {
      this.#set(position);
      this.#onMove();
    }

    #start() {
      const last = this.#moments.length - 1;
      if (this.position === last) this.#moveTo(0);
      this.#play.textContent = "Pause";
      const step = () => (this.#moveTo(this.position + 1), this.position === last && this.#rest());
      this.#timer = setInterval(step, Math.min(SLOWEST_STEP_MS, PLAY_MS / last));
    }

    #rest() {
      this.#stop();
      this.#onRest(this.position === this.#moments.length - 1 ? null : this.#moments[this.position]);
    }

    #stop() {
      clearInterval(this.#timer);
      this.#timer = null;
      this.#play.textContent = "Play";
    }
  };
})((window.nhdp ??= {}));
