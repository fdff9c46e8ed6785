// How many columns of panels show a city largest: a tall one stands in a row, and a wide one in a stack.
(function (nhdp) {
  "use strict";

  const TITLE_HEIGHT = 24;
  const MARGIN = 26;
  const NARROWEST = 170; // for a title
  // Two columns keep the large areas on the left and the small on the right, which is worth a little size.
  const PAIRING = 1.05;
  const [LEAST_LEADING_SHARE, LEADING_SHARE] = [0.45, 0.52];

  /** The width of a leading panel that has the whole height, beside the three others. It is 0 if that gains little. */
  nhdp.leadingWidth = function (room, city) {
    const width = Math.min((room.y * city.x) / city.y + MARGIN, LEADING_SHARE * room.x);
    const fits = (room.x - width) / 2 >= NARROWEST && width / city.x > (1.2 * room.y) / 2 / city.y;
    return fits ? Math.round(Math.max(width, LEAST_LEADING_SHARE * room.x)) : 0;
  };

  /** `room` and `city` are sizes, each as `{x, y}`. */
  nhdp.bestColumns = function (panels, room, city) {
    const worth = (columns) => {
      const [width, height] = [room.x / columns, (room.y * columns) / panels];
      if (columns > 2 && width < NARROWEST) return 0;
      const scale = Math.min((width - MARGIN) / city.x, (height - MARGIN - TITLE_HEIGHT) / city.y);
      return scale * (columns === 2 ? PAIRING : 1);
    };
    const options = [1, 2, 4].filter((columns) => columns <= panels);
    return options.reduce((best, columns) => (worth(columns) > worth(best) ? columns : best));
  };
})((window.nhdp ??= {}));
