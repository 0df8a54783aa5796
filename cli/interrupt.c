#include "cli/interrupt.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static const char *_Atomic draft_path;
static const char *_Atomic checkpoint_path;

static void say(const char *words) {
    const ssize_t written = write(STDERR_FILENO, words, strlen(words));
    (void)written;
}

/* Dies of the signal in the end, so that a shell's loop stops too. */
static void on_interrupt(int number) {
    const char *draft = draft_path;
    const char *checkpoint = checkpoint_path;
    if (draft != NULL) {
        unlink(draft);
    }
    say(isatty(STDERR_FILENO) ? "\nbasq: interrupted" : "basq: interrupted");
    if (checkpoint != NULL && access(checkpoint, F_OK) == 0) {
        say("; the same command with --resume goes on from the points kept in ");
        say(checkpoint);
    }
    say("\n");
    raise(number);
}

void bq_catch_signals(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof interrupts / sizeof interrupts[0]; i++) {
        struct sigaction action;
        /* nohup asks for a signal to be ignored. */
        if (sigaction(interrupts[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = on_interrupt, .sa_flags = (int)SA_RESETHAND};
            sigaction(interrupts[i], &action, NULL);
        }
    }
}

void bq_remove_on_interrupt(const char *path) {
    draft_path = path;
}

void bq_offer_resume_on_interrupt(const char *checkpoint) {
    checkpoint_path = checkpoint;
}
