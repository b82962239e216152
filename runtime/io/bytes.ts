/** Reading stretches of a file, with every fault turned into a message that names it. */

import { InputError } from "../errors.ts";

/** What to tell the user of an error from the file system or from a decoder. */
export function unreadable(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  if (error instanceof Deno.errors.NotFound) return new InputError(`${path} does not exist`);
  if (error instanceof Deno.errors.IsADirectory) {
    return new InputError(`${path} is a folder, where a file is needed`);
  }
  if (error instanceof Deno.errors.PermissionDenied) {
    return new InputError(`${path} cannot be read: permission denied`);
  }
  if (error instanceof Deno.errors.NotCapable) return new InputError(`${path}: ${error.message}`);
  return damaged(path, error instanceof Error ? error.message : String(error));
}

/** The error for a file that breaks the rules of its format. */
export function damaged(path: string, cause: string): InputError {
  return new InputError(`${path} is damaged: ${cause}`, "copy or export the file again");
}

/** The error for a file that ends too soon. */
export function truncated(path: string, cause: string): InputError {
  return new InputError(`${path} is truncated: ${cause}`, "copy or export the file again");
}

/** The whole of a file. */
export function readBytes(path: string): Uint8Array {
  try {
    return Deno.readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** A view for reading numbers from `bytes`. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The bytes that hold a typed array. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The pieces, end to end. */
export function concat(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** Reverses the byte order of each value of `width` bytes, in place. */
export function swapBytes(bytes: Uint8Array, width: number): void {
  if (width === 2) {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length - 1; at += 2) view.setUint16(at, view.getUint16(at), true);
    return;
  }
  for (let k = 0; k < width >> 1; k++) {
    for (let a = k, b = width - 1 - k; b < bytes.length; a += width, b += width) {
      const byte = bytes[a];
      bytes[a] = bytes[b];
      bytes[b] = byte;
    }
  }
}

/** An open file. */
export class ByteFile implements Disposable {
  readonly size: number;
  /** Differs for another file, and after this one has changed. */
  readonly stamp: string;
  readonly #file: Deno.FsFile;

  constructor(readonly path: string) {
    try {
      const info = Deno.statSync(path);
      if (info.isDirectory) throw new Deno.errors.IsADirectory();
      this.size = info.size;
      this.stamp = [path, info.size, info.ino, info.mtime?.getTime()].join();
      this.#file = Deno.openSync(path);
    } catch (error) {
      throw unreadable(path, error);
    }
  }

  /** Refuses the file unless it has `length` bytes at `offset`. */
  require(offset: number, length: number): void {
    if (offset >= 0 && length >= 0 && offset + length <= this.size) return;
    throw truncated(this.path, `it has ${this.size} bytes and its header needs ${offset + length}`);
  }

  /** Exactly `length` bytes, in a buffer of their own. */
  read(offset: number, length: number): Uint8Array {
    this.require(offset, length);
    return this.readInto(new Uint8Array(length), offset);
  }

  /** Up to `length` bytes: fewer at the end of the file. */
  peek(offset: number, length: number): Uint8Array {
    return this.read(offset, Math.max(0, Math.min(length, this.size - offset)));
  }

  /** Fills `target` and returns it. */
  readInto(target: Uint8Array, offset: number): Uint8Array {
    this.require(offset, target.length);
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let done = 0; done < target.length;) {
      const count = this.#file.readSync(target.subarray(done, done + 2 ** 30));
      if (!count) throw damaged(this.path, "it became shorter while it was being read");
      done += count;
    }
    return target;
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }
}
