/** A fishery's grid. Cells count from 0 at the south-west, row by row. Longitudes run on past 180. */
export class Grid {
  constructor({ west, south, cellWidth, cellHeight, columns, rows, land = [] }) {
    Object.assign(this, { west, south, cellWidth, cellHeight, columns, rows, land: new Set(land) });
  }

  /** [latitude, longitude] of the south-west corner of the cell at a row and column. */
  corner(row, column) {
    return [this.south + row * this.cellHeight, this.west + column * this.cellWidth];
  }

  /** [row, column] at a point, which may be off the grid. */
  locate({ lat, lng }) {
    return [Math.floor((lat - this.south) / this.cellHeight), Math.floor((lng - this.west) / this.cellWidth)];
  }

  cellAt(point) {
    const [row, column] = this.locate(point);
    const inside = row >= 0 && row < this.rows && column >= 0 && column < this.columns;
    return inside ? row * this.columns + column : null;
  }

  /** The cells from one row and column to another, as far as they are on the grid. */
  cellsWithin(bottom, left, top, right) {
    const cells = [];
    for (let row = Math.max(bottom, 0); row <= Math.min(top, this.rows - 1); row++) {
      for (let column = Math.max(left, 0); column <= Math.min(right, this.columns - 1); column++)
        cells.push(row * this.columns + column);
    }
    return cells;
  }

  /** [longitude, latitude] of the cell corner that is nearest to such a position. */
  snapped([longitude, latitude]) {
    const row = Math.round((latitude - this.south) / this.cellHeight);
    return this.corner(row, Math.round((longitude - this.west) / this.cellWidth)).reverse();
  }

  centre(cell) {
    return this.corner(Math.floor(cell / this.columns) + 0.5, (cell % this.columns) + 0.5);
  }

  /** The line segments around a set of cells. */
  outline(cells) {
    const members = new Set(cells);
    const segments = [];
    for (const cell of members) {
      const [row, column] = [Math.floor(cell / this.columns), cell % this.columns];
      const side = (...at) =>
        segments.push([this.corner(row + at[0], column + at[1]), this.corner(row + at[2], column + at[3])]);
      if (!members.has(cell - this.columns)) side(0, 0, 0, 1);
      if (!members.has(cell + this.columns)) side(1, 0, 1, 1);
      if (column === 0 || !members.has(cell - 1)) side(0, 0, 1, 0);
      if (column === this.columns - 1 || !members.has(cell + 1)) side(0, 1, 1, 1);
    }
    return segments;
  }
}
