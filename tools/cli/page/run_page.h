// The page of one run.
#ifndef CV_CLI_PAGE_RUN_PAGE_H
#define CV_CLI_PAGE_RUN_PAGE_H

#include "vm/run/audit.h"
#include "vm/run/replay.h"

bool write_run_page(CvContext *ctx, const char *path, const char *program_name,
                    const CvAudit *audit, const CvProfile *profile);

// source_table.c
void draw_sources(CvText *page, const CvProgram *program, const CvProfile *profile);

#endif
