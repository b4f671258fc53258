// Which language a file is in, by its name.

export const CPLUSPLUS = /\.(cc|cpp|cxx|c\+\+|C)$/;
export const isSource = (file: string): boolean => /\.c$/.test(file) || CPLUSPLUS.test(file);
