// A double click on one of the page's buttons presses it once. The second half would do the thing again, or
// press whatever had taken the button's place.
window.nhdpPressOnce ??= (event) => {
  if (event.detail > 1 && event.target.closest(".stButton, .stFormSubmitButton")) event.stopPropagation();
};
addEventListener("click", nhdpPressOnce, true);
