/* SPDX-License-Identifier: GPL-2.0-only */
/* Gives nodes their names in what is printed, and finds the node that a user means. */
#ifndef MARASCTL_CONTROL_LOOKUP_H
#define MARASCTL_CONTROL_LOOKUP_H

#include "lib/os/resolve.h"

/* From now on no name is looked up, and addresses are printed as they are. */
void lookup_disable(void);
/* Looks up every address in @json, for @wait_ms at most. A failure is no error. */
void lookup_learn(json_t *json, unsigned int wait_ms);
/* Returns the name that was learnt for an address, or NULL. */
const char *lookup_name(const char *address);
/* Returns that name if no other node has it too, or else @text. */
const char *lookup_label(const char *text);
/* Takes an address or a name. A name gives the IPv4 address, if there is one. */
int lookup_node(const char *text, struct address *address, struct error *error);

#endif
