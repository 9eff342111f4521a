// The sheet has the size of a page, and its type is the largest with which everything fits.

const sheet = document.querySelector("[data-fit]");
const SMALLEST = 5, LARGEST = 14;

sheet.classList.add("fitted");
const overflows = () => [sheet, ...sheet.querySelectorAll("th, td, li")].some(
  (part) => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1,
);
let points = LARGEST;
do sheet.style.fontSize = `${points}pt`;
while (overflows() && (points -= 0.5) >= SMALLEST);
// Too much for one page is still printed whole, on several.
if (points < SMALLEST) {
  sheet.classList.remove("fitted");
  sheet.style.fontSize = "7pt";
}
