// A whole file, by any method: how its bytes are shared among layers, colour and alpha.
#ifndef SMOE_ENCODER_FILE_H
#define SMOE_ENCODER_FILE_H

#include "encoder/method.h"

#define SMOE_LAYER_GROWTH 4  // each layer ends at about so many times the size of the one before

// Where a file's layers must end, if the options are not to decide.
typedef struct {
  int count;
  size_t ends[SMOE_MAX_LAYERS];  // rising
} smoe_layer_ends;

// All that is asked for. It has been checked.
typedef struct {
  smoe_raster picture;
  smoe_options options;  // `progressive`, a tune and importance are for methods that take them
  const smoe_method_writer *method;
  // Unless it is 0, the file is the smallest whose colour and translucent alpha each come down to
  // this mean squared error. It yields to `max_bytes`.
  double error;
  size_t measured_below;  // without such an error, only a file of fewer bytes is measured
  bool all_detail;        // detail gets the whole picture if it may, whatever the guess says
  smoe_thrift thrift;
} smoe_order;

// The mean squared errors of a file, or 0 if they were not measured.
typedef struct {
  double colour_error, alpha_error;
  bool follows_budget;  // and not the order's error or lam
} smoe_outcome;

// Replaces what `file` holds by one within `budget`; or, if that is 0, by one for the order's error
// or lam. After SMOE_SMALL_BUDGET, it holds the smallest one.
smoe_status smoe_write_file(const smoe_order *order, size_t budget, smoe_writer *file,
                            smoe_outcome *outcome, smoe_job *job);

// For packets. The file is progressive whatever its size, and has rough alpha if the exact would
// crowd out the picture.
smoe_status smoe_write_file_with_ends(const smoe_order *order, const smoe_layer_ends *ends,
                                      smoe_writer *file, smoe_job *job);

#endif
