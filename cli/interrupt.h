/* Signals. The program ends at once on Ctrl-C, wherever it is: a sweep's points are already kept.
 */
#ifndef BQ_CLI_INTERRUPT_H
#define BQ_CLI_INTERRUPT_H

/* Also turns a closed pipe and a file past its size limit into errors of write(). */
void bq_catch_signals(void);

/* Each takes a path that stays valid until it is replaced, or NULL. */
void bq_remove_on_interrupt(const char *path);
void bq_offer_resume_on_interrupt(const char *checkpoint);

#endif
