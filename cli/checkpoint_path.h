/* Where a sweep keeps its finished points when the user does not say. */
#ifndef BQ_CLI_CHECKPOINT_PATH_H
#define BQ_CLI_CHECKPOINT_PATH_H

#include "cli/arguments.h"

/* Beside the output file, or else in the user's state folder, which it makes. Leaves `path` empty
 * if there is no such place. */
void bq_default_checkpoint(const bq_arguments *arguments, bq_text *path);

#endif
