/* SPDX-License-Identifier: GPL-2.0-only */
/* The checks of "marasctl doctor". None of them changes a setting. */
#ifndef MARASCTL_DOCTOR_CHECKS_H
#define MARASCTL_DOCTOR_CHECKS_H

#include "marasctl/doctor/finding.h"

void examine_module(struct doctor *doctor);
void examine_radio(struct doctor *doctor, const char *interface);
void examine_interface(struct doctor *doctor, const char *interface);
void examine_routes(struct doctor *doctor);
void examine_sysctls(struct doctor *doctor);
void examine_firewall(struct doctor *doctor);
void examine_daemon(struct doctor *doctor);
void examine_mesh(struct doctor *doctor);

#endif
