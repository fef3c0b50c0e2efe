// What every fallible call returns.
#ifndef SMOE_STATUS_H
#define SMOE_STATUS_H

typedef enum {
  SMOE_OK,
  SMOE_CORRUPT,
  SMOE_TOO_SHORT,
  SMOE_TOO_LARGE,
  SMOE_OUT_OF_MEMORY,
  SMOE_CANCELLED,
} smoe_status;

#endif
