/** Takes an item out of a list, searching from the end, and says whether it was there. */
export const remove = <T>(list: T[], item: T): boolean => {
  const index = list.lastIndexOf(item)
  if (index !== -1) list.splice(index, 1)
  return index !== -1
}
