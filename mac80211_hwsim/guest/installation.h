/* SPDX-License-Identifier: GPL-2.0-only */
/* Where this program and the files that come with it are. */
#ifndef GUEST_INSTALLATION_H
#define GUEST_INSTALLATION_H

/* Absolute paths, valid on the host and in a guest. */
const char *installation_program(void);
const char *installation_program_dir(void);
/* The checkout, or PREFIX/share/maras, which has the checkout's layout. */
const char *installation_data_dir(void);

#endif
