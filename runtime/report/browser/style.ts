/** The look of the pages. */

export const VIEWER_STYLE = `
.viewer { display: grid; grid-template-columns: minmax(0, 1fr) 17rem; gap: .5rem 1rem; }
.viewer [hidden] { display: none !important; }
.viewer .stage, .viewer .side { height: clamp(22rem, 100vh - 16rem, 50rem); }
.viewer .stage { position: relative; background: #000; border-radius: 4px; overflow: hidden; }
.viewer canvas { position: absolute; cursor: crosshair; touch-action: none; }
.viewer .buttons { position: absolute; top: .5rem; left: .5rem; display: flex; gap: .25rem; }
.viewer .buttons button { min-width: 2rem; }
.viewer .scale { position: absolute; left: 1rem; bottom: .8rem; color: #fff; background: #0009;
  border-bottom: 3px solid; text-align: center; font-size: .8rem; pointer-events: none; }
.viewer .tip { position: absolute; width: max-content; padding: .35rem .6rem; border-radius: 4px;
  background: #fff; color: #1d232a; font-size: .75rem; line-height: 1.35; pointer-events: none; }
.viewer .tip div { column-gap: 1.5rem; }
.viewer .tip p { display: flex; justify-content: space-between; gap: 1rem; margin: 0; }
.viewer .side { overflow-y: auto; font-size: .875rem; overflow-wrap: anywhere; padding-right: .3rem; }
.viewer h4 { margin: .9rem 0 .3rem; color: #56606b; }
.viewer h4:first-child { margin-top: 0; }
.viewer label, .viewer .row { display: flex; align-items: center; gap: .35rem; }
.viewer .row { justify-content: space-between; min-height: 1.6rem; }
.viewer .row > :last-child:not(:first-child) { flex: none; }
.viewer select { width: 100%; margin: .2rem 0; }
.viewer .legend { padding-left: 1rem; }
.viewer i { flex: none; width: .8rem; height: .8rem; border-radius: 2px; }
.viewer [type=color] { width: 1.6rem; height: 1.3rem; padding: 0; border: 0; background: none; }
.viewer .contrast { display: grid; grid-template-columns: auto minmax(0, 1fr) 3.6rem; gap: 0 .4rem;
  align-items: center; padding-left: 1.6rem; color: #56606b; font-size: .75rem; }
.viewer .slices input { flex: 1; }
.viewer .slices output { min-width: 5rem; }
.viewer .notes { color: #7a4a00; font-size: .875rem; }
@media (max-width: 44rem) {
  .viewer { grid-template-columns: minmax(0, 1fr); }
  .viewer .side { height: auto; }
}`;

export const PAGE_STYLE = `
body { max-width: 78rem; margin: 0 auto; padding: 0 1.5rem 3rem; color: #1d232a; background: #fff;
  font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 1.2rem 0 .1rem; font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { margin: 1.6rem 0 .7rem; font-size: 1.25rem; }
h3 { margin: 1.3rem 0 .4rem; font-size: 1rem; }
section { scroll-margin-top: 3rem; }
a { color: #0072b2; }
button, select { font: inherit; max-width: 100%; }
nav { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: .2rem 1.3rem;
  padding: .5rem 0; background: #fff; border-bottom: 1px solid #d9dee3; }
nav a { text-decoration: none; }
.quiet, figcaption { margin: .2rem 0; color: #56606b; font-size: .875rem; }
.alert, .fault { margin: .4rem 0; padding: .4rem .8rem; border-left: 4px solid #e69f00; background: #fdf6e7; }
.fault { border-color: #d55e00; background: #fdeee5; }
.choice { display: flex; gap: .4rem; align-items: center; flex-wrap: wrap; margin-bottom: .6rem; }
.scroll { max-height: 30rem; overflow: auto; width: fit-content; max-width: 100%; }
table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #e6e9ed; text-align: left; white-space: nowrap; }
th { position: sticky; top: 0; background: #f3f5f7; }
.number { text-align: right; }
.figures { display: flex; flex-wrap: wrap; gap: 1.2rem 2rem; align-items: flex-start; }
figure { margin: 0; min-width: 15rem; max-width: 100%; }
figure svg { max-width: 100%; height: auto; }
figcaption { width: 0; min-width: 100%; overflow-wrap: anywhere; }
figcaption span { white-space: nowrap; }
pre { margin: 0; padding: .8rem 1rem; overflow: auto; max-height: 40rem; background: #f3f5f7; font-size: .85rem; }
summary { margin: .5rem 0; cursor: pointer; }
@media print { nav { display: none; } .scroll, pre { max-height: none; } figure { break-inside: avoid; } }`;
