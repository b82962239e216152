/** The look of the tuning page, besides the viewer's. */

export const TUNING_STYLE = `
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; color: #1d232a; background: #fff; font: 14px/1.4 system-ui, sans-serif; }
button, input, select { font: inherit; max-width: 100%; accent-color: #0072b2; }
button { padding: .2rem .7rem; border: 1px solid #b6bec7; border-radius: 4px; background: #f7f8fa;
  color: inherit; cursor: pointer; white-space: nowrap; }
button:disabled { opacity: .45; cursor: default; }
#save, .best button, [aria-pressed=true] { border-color: #0072b2; background: #0072b2; color: #fff; }
h1 { margin: 0; min-width: 0; font-size: 1.05rem; overflow-wrap: anywhere; }
h2 { margin: .9rem 0 .3rem; font-size: .95rem; overflow-wrap: anywhere; }
code, pre, .code, .control .name, #controls h2 { font-family: ui-monospace, monospace; }
code, pre, .code, .control .name { font-size: .8rem; }
small, .quiet { color: #56606b; font-size: .8rem; font-weight: normal; }
summary { margin: .5rem 0; color: #0072b2; cursor: pointer; }

#page { display: grid; grid-template: auto minmax(0, 1fr) auto / 21rem minmax(0, 1fr);
  height: 100vh; }
header { position: relative; grid-column: 1 / -1; display: flex; flex-wrap: wrap; align-items: center;
  gap: .4rem .6rem; padding: .5rem 1rem; border-bottom: 1px solid #d9dee3; }
header label { margin: 0 auto 0 1rem; }
#state { color: #7a4a00; }
#page[aria-busy=true] header::after { content: ""; position: absolute; bottom: -2px; height: 3px;
  width: 25%; background: #0072b2; animation: busy 1.2s linear infinite; }
@keyframes busy { from { left: 0; } to { left: 75%; } }
#controls { grid-row: 2 / 4; padding: 0 .75rem 6rem; overflow-y: auto;
  border-right: 1px solid #d9dee3; background: #f7f8fa; }
main { padding: .5rem 1rem 2rem; overflow-y: auto; }
.stale :is(#results, #steps, #viewer, #gates) { opacity: .4; }

.control { padding: .25rem .4rem; border-left: 3px solid transparent; overflow-wrap: anywhere; }
.control.changed { border-color: #e69f00; }
.help { display: none; position: fixed; left: 0; bottom: 0; width: 21rem; margin: 0; padding: .5rem 1rem;
  border-top: 1px solid #d9dee3; background: #ebf5fc; font-size: .8rem; pointer-events: none; }
.control:hover .help, #controls:not(:hover) .control:focus-within .help { display: block; }
.name { display: flex; justify-content: space-between; align-items: center; min-height: 1.3rem; }
.name label { display: flex; align-items: center; gap: .2rem; }
.name button { padding: 0; border: 0; background: none; color: #0072b2; font: .8rem system-ui, sans-serif; }
.line { display: grid; grid-template-columns: minmax(0, 1fr) 5.2rem 1.7rem; gap: .35rem;
  align-items: center; margin-top: 2px; }
.line div { display: flex; align-items: center; }
.line small { flex: none; width: 2.1rem; }
.line [type=range] { flex: 1; min-width: 0; }
.line span, .fixed { color: #56606b; font-size: .8rem; }
.control select, .control [type=text] { width: calc(100% - 2.05rem); }

#results { display: flex; flex-wrap: wrap; gap: .1rem 1.2rem; min-height: 1.5rem; font-size: 1rem; }
#results i { display: inline-block; width: .75rem; height: .75rem; margin-right: .3rem; border-radius: 2px; }
#steps { margin: 0 0 .4rem; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
#examples { margin-top: .3rem; }
#viewer .viewer { grid-template-columns: minmax(0, 1fr) 15.5rem; }
#viewer .stage, #viewer .side { height: max(20rem, 56vh); }
#examples .bar, .proposal { display: flex; flex-wrap: wrap; align-items: center; gap: .3rem .6rem; }
#proposals { display: flex; flex-wrap: wrap; gap: 0 2rem; }
.proposal { margin-top: .4rem; }
.proposal button { width: 4rem; }
pre { margin: .3rem 0 0 4.6rem; white-space: pre-wrap; }

#histograms { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: .6rem 2rem; }
.gate { margin: 0; overflow-wrap: anywhere; }
.plot { position: relative; height: 5.5rem; border-bottom: 1px solid #56606b; cursor: ew-resize;
  touch-action: none; user-select: none; }
.plot * { pointer-events: none; }
.bars { display: flex; align-items: flex-end; height: 100%; }
.bars i { flex: 1; background: #b6bec7; box-shadow: inset -1px 0 #fff; }
.bars .above { background: #0072b2; }
.cut { position: absolute; top: 0; bottom: 0; margin-left: -1px; border-left: 2px solid #d55e00; }
.cut::before { content: ""; position: absolute; left: -7px; width: 12px; height: 12px;
  border-radius: 50%; background: #d55e00; }
.axis { position: relative; height: 1.2rem; color: #56606b; font-size: .75rem; }
.axis span { position: absolute; transform: translateX(-50%); white-space: nowrap; }
.sides { display: flex; justify-content: space-between; align-items: center; font-size: .8rem; }
.sides input { width: 5.5rem; }

#problems { grid-column: 2; max-height: 22vh; overflow-y: auto; }
#problems:not(:empty) { padding: .2rem 1rem; border-top: 1px solid #d9dee3; }
.problem { margin: .3rem 0; padding: .3rem .7rem; border-left: 4px solid #e69f00; background: #fdf6e7;
  overflow-wrap: anywhere; }
.problem.error { border-color: #d55e00; background: #fdeee5; }
.problem.note { border-color: #56b4e9; background: #ebf5fc; }
.problem small { display: block; }
#recipe { padding: .5rem 0; background: #f7f8fa; }
#recipe .problem { margin-left: 3rem; }
.code { display: flex; white-space: pre-wrap; overflow-wrap: anywhere; }
.code::before { content: attr(data-line); flex: none; width: 2.2rem; margin-right: .8rem;
  color: #77818c; text-align: right; }
.code em { color: #66707b; font-style: normal; }
.code.edited { background: #fcebc4; }
@media (max-width: 56rem) {
  #page { display: flex; flex-direction: column; height: auto; }
  #controls { order: 1; }
  #problems { position: sticky; bottom: 0; order: 2; background: #fff; }
  #viewer .viewer { grid-template-columns: minmax(0, 1fr); }
  #viewer .side { height: auto; }
}`;
