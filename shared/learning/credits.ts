const PHYSIONET = 'PhysioNet (Goldberger et al., Circulation 101:e215, 2000)';

/** The public cohorts, by their folder's name. A manifest's `credit` column names any other. */
export const PUBLIC_CREDITS = new Map([
  ['apnea-ecg', `Penzel et al., Computers in Cardiology 27:255, 2000; ${PHYSIONET}, ODC-By`],
  ['hugcdn', 'Juliá-Serdá, Navarro-Esteva and Ravelo-García, doi:10.17632/cdxs63gdzc.1, CC BY 4.0'],
  ['ucddb', "St Vincent's University Hospital and University College Dublin, doi:10.13026/C26C7D, ODC-By"],
  ['slpdb', `Ichimaru and Moody, Psychiatry Clin Neurosci 53:175, 1999; ${PHYSIONET}, ODC-By`],
  ['nsrdb', `MIT-BIH Normal Sinus Rhythm Database; ${PHYSIONET}, ODC-By`],
  ['nsr2db', `Bigger et al., Circulation 91:1936, 1995; ${PHYSIONET}, ODC-By`],
  ['chf2db', `Congestive Heart Failure RR Interval Database; ${PHYSIONET}, ODC-By`],
  ['healthy-rr', `Irurzun et al., 2021; ${PHYSIONET}, CC BY 4.0`],
  ['ltafdb', `Petrutiu, Sahakian and Swiryn, Europace 9:466, 2007; ${PHYSIONET}, ODC-By`],
  ['afdb', `Moody and Mark, Computers in Cardiology 10:227, 1983; ${PHYSIONET}, ODC-By`],
]);
