//! Lists the names that calibration files give to each part of a lens. They are in lower case, with no separators
//! between words. Any name may have `cam` or `camera` before it, and a lens's tag before or after it.

pub const K: &str = "cameramatrix intrinsicmatrix intrinsicsmatrix cameramat calibrationmatrix kmatrix";
/// These hold a K, or a list that ends with fx, fy, cx and cy.
pub const INTRINSICS: &str = "intrinsics intrinsic intrinsicparameters projectionparameters";
/// These may mean anything, so they count only with nine numbers.
pub const SHORT_K: &str = "k m mtx kk cam matrix";
pub const FX: &str = "fx fu mu gamma1 focalx flx focallengthx focallengthxpx";
pub const FY: &str = "fy fv mv gamma2 focaly fly focallengthy focallengthypx";
pub const CX: &str = "cx ppx u0 cu pu px x0 centerx principalx principalpointx focalcenterxpx";
pub const CY: &str = "cy ppy v0 cv pv py y0 centery principaly principalpointy focalcenterypx";
/// These hold one focal length, or fx and fy.
pub const FOCAL: &str = "focallength focallengths focal fc f";
pub const CENTRE: &str = "principalpoint cc";
pub const SKEW: &str = "skew skewpx";

pub const WIDTH: &str = "imagewidth width nwidth imgwidth w cols resolutionx imagesizex";
pub const HEIGHT: &str = "imageheight height nheight imgheight h rows resolutiony imagesizey";
pub const SIZE: &str = "imagesize resolution imgsize framesize imageshape imgshape imagedimension size";

pub const COEFFICIENTS: &str = "distortioncoefficients distcoeffs d distortion dist distcoeff distortioncoeffs distortioncoeff distcoefficients \
                                distortionmatrix distcoefs distortionparams distortionparameters coeffs kc";
/// These are in OpenCV's order.
pub const EACH_COEFFICIENT: [&str; 14] =
    ["k1 d0", "k2 d1", "p1 d2", "p2 d3", "k3 d4", "k4", "k5", "k6", "s1", "s2", "s3", "s4", "taux", "tauy"];
/// These name nothing but a lens model.
pub const MODEL: &str = "distortionmodel distortiontype distmodel";
/// These may name the device instead.
pub const MODEL_OR_DEVICE: &str = "lensmodel modeltype model lenstype modelname projection projectiontype projectionmodel calibrationtype lens cameratype intrinsicstype type";
pub const FISHEYE_FLAG: &str = "fisheyemodel isfisheye fisheye usefisheye";

/// An object under one of these names is no camera of its own, but a part of the one that holds it.
pub const PARTS: [&str; 6] =
    [INTRINSICS, COEFFICIENTS, FOCAL, CENTRE, SIZE, "mirrorparameters image parameters params"];
/// These may tell a file's several Ks apart.
pub const TAGS: &str =
    "0 1 2 3 l r left right rgb color colour depth ir d cam0 cam1 cam2 cam3 camera1 camera2";

pub const BODY_FROM_LENS: &str = "tbs timucam tbc tsc tbodycam tbodycamera bodytcam imutcam imutbc1";
pub const LENS_FROM_BODY: &str = "tcamimu tcb tcambody tcamerabody";
/// Each pair is the rotation and the translation from the lens to the body.
pub const BODY_FROM_LENS_IN_PARTS: [(&str, &str); 2] =
    [("extrinsicrotation", "extrinsictranslation"), ("extr", "extt")];
pub const LENS_FROM_PREVIOUS: &str = "tcncnm1";
pub const FIRST_FROM_SECOND: &str = "tlr stereotc1c2";
