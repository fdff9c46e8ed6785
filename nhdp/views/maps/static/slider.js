// The slider through a layer's periods, with a button that plays them.
(function (nhdp) {
  "use strict";

  const { element } = nhdp;
  const PLAY_MS = 6000;
  const SLOWEST_STEP_MS = 800;

  nhdp.Slider = class {
    #input = Object.assign(element("input", "slider-input"), { type: "range", min: 0, ariaLabel: "Period" });
    #label = element("output", "slider-label");
    #play = nhdp.button("play", "Play", () => (this.#timer ? this.#stop() : this.#start()));
    node = element("div", "slider", this.#play, this.#input, this.#label);
    #moments = [];
    #onMove;
    #timer = null;

    constructor(onMove) {
      this.#onMove = onMove;
      this.#input.addEventListener("input", () => (this.#stop(), this.#moveTo(this.position)));
    }

    get position() {
      return Number(this.#input.value);
    }

    /** It keeps its place while the periods stay the same, and hides where there are none. */
    show(moments) {
      this.#stop();
      this.node.hidden = !moments.length;
      if (!moments.length || moments.join() === this.#moments.join()) return;
      this.#moments = moments;
      this.#input.max = moments.length - 1;
      this.#set(moments.length - 1);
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
      const step = () => (this.#moveTo(this.position + 1), this.position === last && this.#stop());
      this.#timer = setInterval(step, Math.min(SLOWEST_STEP_MS, PLAY_MS / last));
    }

    #stop() {
      clearInterval(this.#timer);
      this.#timer = null;
      this.#play.textContent = "Play";
    }
  };
})((window.nhdp ??= {}));
