// The one measure of a part's error: that of the samples which a decoder gives back.
//
// It is the mean square in grey levels, over the pixels that show and over their channels.
#ifndef SMOE_ENCODER_ERROR_H
#define SMOE_ENCODER_ERROR_H

#include "encoder/method.h"

size_t smoe_count_shown(const smoe_part *part);

// Unless it must be exact, a sample of the pixels stands for all.
smoe_status smoe_error_of_source(const smoe_part *part, const smoe_source *drawn, bool exact,
                                 double *error, smoe_job *job);

smoe_status smoe_error_of_coded(const smoe_part *part, const smoe_coded *coded, double *error,
                                smoe_job *job);

// How much of a picture still shows, from 0 to 1, if a coded grey part stands for all of its alpha.
smoe_status smoe_opacity_kept(const smoe_part *alpha, const smoe_coded *coded, double *share,
                              smoe_job *job);

#endif
