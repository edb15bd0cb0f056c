// WebGPU's flags by value, since Node has their names only if the caller makes them global.

export const BUFFER_USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
export const TEXTURE_USAGE = { copySource: 1, copyTarget: 2, binding: 4, attachment: 16 } as const;
export const MAP_READ = 1;
export const COMPUTE_STAGE = 4;
