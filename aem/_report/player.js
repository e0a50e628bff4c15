"use strict";
// Draws the frames that player.py has packed into the page, and moves a cursor along each curve.
(async () => {
  const data = JSON.parse(document.getElementById("frames").textContent);
  const [player, canvas, slider, button, caption] =
    ["player", "scene", "slider", "play", "moment"].map((id) => document.getElementById(id));
  const TYPES = { f4: Float32Array, i4: Int32Array, i2: Int16Array, u1: Uint8Array };
  const PARTED = 255, YIELDED = 1, BUCKLED = 2, FRACTURED = 3, FRAME_MS = 80;

  async function unpack([type, text]) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new TYPES[type](await new Response(stream).arrayBuffer());
  }

  const arrays = {};
  for (const [name, packed] of Object.entries(data.arrays)) arrays[name] = await unpack(packed);
  const { outlines, centres, rigid, faceBlocks, faceEnds, pieceFace, piecePoints, tie, moves } = arrays;
  for (let i = 1; i < moves.length; i++) moves[i] += moves[i - 1];
  const { colours, weight, units } = data, [left, bottom, right, top] = data.view;
  const count = rigid.length, last = data.captions.length - 1, pen = canvas.getContext("2d");
  const row = (values, frame) => {
    const size = values.length / (last + 1);
    return values.subarray(frame * size, (frame + 1) * size);
  };

  // Gives a function from a block and a point of the model as built to that point on the canvas.
  function pose(frame) {
    const width = canvas.clientWidth, height = canvas.clientHeight, ratio = window.devicePixelRatio;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    pen.scale(ratio, ratio);
    pen.lineJoin = "round"; // a bar that doubles back across a crushed face would draw a spike
    const zoom = Math.min(width / (right - left), height / (top - bottom)), moved = row(moves, frame);
    const place = (x, y) => [width / 2 + zoom * (x - (left + right) / 2), height / 2 - zoom * (y - (bottom + top) / 2)];
    if (data.ground !== null) {
      pen.fillStyle = colours.plate;
      pen.fillRect(0, place(0, data.ground)[1], width, 1);
    }
    return (block, x, y) => {
      const cx = centres[2 * block], cy = centres[2 * block + 1];
      const turn = units[2] * moved[2 * count + block], cos = Math.cos(turn), sin = Math.sin(turn);
      return place(
        cx + units[0] * moved[block] + cos * (x - cx) - sin * (y - cy),
        cy + units[1] * moved[count + block] + sin * (x - cx) + cos * (y - cy),
      );
    };
  }

  const halfway = (one, other) => [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];

  function paint(points, { fill, line, width = 1, alpha = 1, closed = false }) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    if (closed) pen.closePath();
    pen.globalAlpha = alpha;
    if (fill) {
      pen.fillStyle = fill;
      pen.fill();
    }
    if (line) {
      pen.strokeStyle = line;
      pen.lineWidth = 1.3 * width;
      pen.stroke();
    }
  }

  function corners(carry, block) {
    const size = outlines.length / count, own = outlines.subarray(size * block, size * (block + 1));
    return Array.from({ length: size / 2 }, (_, k) => carry(block, own[2 * k], own[2 * k + 1]));
  }

  function drawBlocks(carry, states) {
    states.forEach((state, block) => {
      if (!(state & 1) || rigid[block]) return;
      const points = corners(carry, block), middle = carry(block, centres[2 * block], centres[2 * block + 1]);
      paint(points, { fill: colours.concrete, line: colours.joint, width: 0.4 * weight, closed: true });
      if (state >> 2) paint(points, { fill: colours.spalled, alpha: 0.25 + (0.6 * (state >> 2)) / 63 });
      if (state & 2) paint(points.map((point) => halfway(point, middle)), { fill: colours.crushed });
    });
  }

  function drawFaces(carry, states) {
    states.forEach((state, face) => {
      if (!state) return;
      const [one, other] = [0, 1].map((side) =>
        [0, 2].map((end) => carry(faceBlocks[2 * face + side], faceEnds[4 * face + end], faceEnds[4 * face + end + 1])));
      if (state === PARTED) {
        for (const side of [one, other]) paint(side, { line: colours.red, width: 0.9 * weight });
      } else {
        const [width, alpha] = data.cracks[state - 1];
        paint([0, 1].map((end) => halfway(one[end], other[end])), { line: colours.ink, width: width * weight, alpha });
      }
    });
  }

  function drawSteel(carry, states, blocks) {
    const breaks = [];
    states.forEach((state, piece) => {
      const owners = [0, 1].map((side) => faceBlocks[2 * pieceFace[piece] + side]);
      const halves = owners.map((block, side) => (blocks[block] & 1 ? [side, side + 1] : []).map((k) =>
        carry(block, piecePoints[6 * piece + 2 * k], piecePoints[6 * piece + 2 * k + 1])));
      const thin = (tie[piece] ? 0.65 : 1) * weight;
      let style = { line: tie[piece] ? colours.green : colours.blue, width: 1.3 * thin, alpha: 0.5 };
      if (state === YIELDED) style = { line: colours.orange, width: 1.8 * thin };
      if (state === BUCKLED) style = { line: colours.purple, width: 2.6 * thin };
      for (const points of state === FRACTURED ? halves : [halves.flat()]) paint(points, style);
      if (state === FRACTURED) breaks.push(halves[0][1]);
    });
    const arm = (2 + 2 * weight) * (breaks.length < 10 ? 1 : 0.6);
    for (const [x, y] of breaks) {
      for (const [line, width] of [[colours.ink, arm], ["yellow", 0.55 * arm]]) {
        for (const lean of [-1, 1]) paint([[x - arm, y - lean * arm], [x + arm, y + lean * arm]], { line, width });
      }
    }
  }

  function show(frame) {
    const carry = pose(frame), blocks = row(arrays.blocks, frame);
    drawBlocks(carry, blocks);
    drawFaces(carry, row(arrays.faces, frame));
    rigid.forEach((is, block) => {
      if (is) paint(corners(carry, block), { fill: colours.plate, line: colours.plate, width: 2, closed: true });
    });
    drawSteel(carry, row(arrays.pieces, frame), blocks);
    slider.value = frame;
    caption.textContent = `${data.captions[frame]} (${data.scale})`;
    slider.setAttribute("aria-valuetext", data.captions[frame]);
    player.querySelectorAll(".cursor").forEach((cursor, curve) => {
      [cursor.style.left, cursor.style.top] = data.cursors[curve][frame].map((share) => `${share}%`);
    });
  }

  let timer = null;
  function play(wanted) {
    clearInterval(timer);
    const advance = () => (slider.valueAsNumber < last ? show(slider.valueAsNumber + 1) : play(false));
    timer = wanted ? setInterval(advance, FRAME_MS) : null;
    button.textContent = wanted ? "Pause" : "Play";
  }

  button.addEventListener("click", () => {
    if (timer === null && slider.valueAsNumber === last) show(0);
    play(timer === null);
  });
  slider.addEventListener("input", () => {
    play(false);
    show(slider.valueAsNumber);
  });
  window.addEventListener("resize", () => show(slider.valueAsNumber));
  slider.max = last;
  canvas.style.aspectRatio = (right - left) / (top - bottom);
  player.classList.toggle("long", right - left > 1.5 * (top - bottom));
  player.hidden = false;
  show(last);
})();
