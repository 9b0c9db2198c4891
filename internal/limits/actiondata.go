package limits

// IgnoredFields bounds how many members of one action's JSON are named as being
// no field of it. Our choice: a few show what is wrong.
const IgnoredFields = 16
