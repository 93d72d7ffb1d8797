export const LIBRARY: string = "";
