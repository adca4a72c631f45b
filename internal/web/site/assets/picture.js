// Showing a camera's picture, and finding room on it for the lanes' names.

// paint puts a picture on a canvas, and frees the picture.
export function paint(canvas, bitmap) {
  if (canvas.width !== bitmap.width || canvas.height !== bitmap.height) {
    canvas.width = bitmap.width;
    canvas.height = bitmap.height;
  }
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
  bitmap.close();
}

// beyond returns the point at a distance past a lane's tip.
export function beyond(outline, [x, y], distance) {
  const mean = axis => outline.reduce((sum, corner) => sum + corner[axis], 0) / outline.length;
  const dx = x - mean(0), dy = y - mean(1);
  const scale = distance / (Math.hypot(dx, dy) || 1);
  return { x: x + dx * scale, y: y + dy * scale };
}
